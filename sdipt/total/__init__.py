"""The sum of root-leaf distances: its reduction to a knapsack, the ranking of upgrades, and its verifier.

May import ``numbers``, ``trees``, ``knapsack``, and the definitions and ``Solution`` of ``problems``.
"""
