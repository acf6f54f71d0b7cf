weak:
  max_drop: 100
  max_lower: 100
