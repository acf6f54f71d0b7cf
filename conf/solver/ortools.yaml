ortools:
  time_limit: null
  method: branch-and-bound  # or divide-and-conquer
