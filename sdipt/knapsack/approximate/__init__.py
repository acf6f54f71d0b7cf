"""Greedy and the two approximation schemes, each with a guarantee.

May import ``linear`` and the table.
"""
