"""Exact solvers of the 0-1 knapsack, and its whole frontier.

May import ``linear``, ``approximate`` and the table.
"""
