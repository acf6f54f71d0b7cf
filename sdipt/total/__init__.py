"""The sum of root-leaf distances: its problems, their reduction to a knapsack, and their verifier.

May import ``numbers``, ``trees``, ``knapsack`` and ``problems``.
"""
