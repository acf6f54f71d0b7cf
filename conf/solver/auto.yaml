auto:
  time_limit: null
  memory_mb: 3072
