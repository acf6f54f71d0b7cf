"""The long searches, driven from Python in steps, within limits of time and memory.

May import all of ``core`` but ``strategy``.
"""
