"""What every family of problems shares: the registry, ``Solution``, ``solve``, ``verify`` and ``frontier``.

May import ``numbers``, ``trees`` and ``knapsack``. It reaches a family only by its name.
"""
