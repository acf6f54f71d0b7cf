busiest-first:
  function: my_solvers.py:busiest_first
  takes: tree
  problems: [sdipt-un-u]
