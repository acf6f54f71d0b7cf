"""Taking items in order of profit per cost, which is exact for unit and l1 costs.

Imports no other folder of solvers.
"""
