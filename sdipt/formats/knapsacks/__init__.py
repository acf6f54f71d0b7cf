"""Knapsack files, as forests of single edges.

May import the shared modules of ``formats``, but not ``tables`` or ``phylogenies``.
"""
