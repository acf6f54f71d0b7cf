fptas-scaling:
  epsilon: 0.1
  memory_mb: 2048
