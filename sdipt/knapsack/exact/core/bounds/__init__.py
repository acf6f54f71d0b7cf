"""Relaxations: what a solution can be worth, and which items that settles.

May import ``residual`` and ``linear``.
"""
