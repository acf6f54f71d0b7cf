cp-sat:
  time_limit: null
