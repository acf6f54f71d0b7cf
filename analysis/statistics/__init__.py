"""Statistics as small pure functions, each with its source.

Imports nothing of sdipt.
"""
