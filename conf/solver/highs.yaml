highs:
  time_limit: null
