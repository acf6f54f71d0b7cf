by-ratio:
  function: my_solvers.py:by_ratio
  power: 1.0  # any other key is a parameter, and a list of values is an axis
