"""Knapsack solvers, one method to a module. Each has a function ``choose(knapsack, **params)``."""
