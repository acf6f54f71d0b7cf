knapsack:
  kind: uncorrelated
  max_size: 10000
