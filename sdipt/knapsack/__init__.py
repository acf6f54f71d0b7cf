"""``Knapsack`` and its solvers. Each solver is a module with a function ``choose(knapsack, **params)``.

May import ``numbers`` and ``peers``. It knows nothing of trees.
"""
