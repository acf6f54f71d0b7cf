broom:
  function: my_solvers.py:broom
  handle: 0.5
