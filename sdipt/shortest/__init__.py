"""The shortest root-leaf distance, which upgrades raise: its problems, solvers and verifier.

May import ``numbers``, ``trees``, ``knapsack`` and ``problems``.
"""
