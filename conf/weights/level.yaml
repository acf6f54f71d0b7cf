level:
  max_drop: 100
  max_lower: 100
  max_cost: 100
