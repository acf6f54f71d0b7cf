"""From a path or a pipe to text, JSON or XML, within limits. Nothing here knows of trees.

May import ``errors``.
"""
