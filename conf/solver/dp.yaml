dp:
  memory_mb: 2048
