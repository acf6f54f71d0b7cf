"""The shortest root-leaf distance, which upgrades raise: its problems, solvers and verifier.

May import ``numbers``, ``trees``, ``knapsack``, ``peers`` and ``problems``.
"""
