"""What every family of problems shares: the problems and solvers by name, ``Solution``, ``solve`` and ``frontier``.

May import ``numbers``, ``trees`` and ``knapsack``. Only ``solve`` and ``frontier`` import a family, such as ``total``.
"""
