"""The first attempt, which is one compiled call.

May import ``bounds`` and ``lists``.
"""
