# @package _global_
# What 'make run' shows: all ten problems and the built-in solvers, on a grid where they differ in time and in quality.
defaults:
  - override /generator: [random, preferential, caterpillar]
sizes: [20, 100, 1000, 3000, 10000, 30000]  # exhaustive refuses all but the first
seeds: 3
budgets: [0.1, 0.2, 0.4]
solver:
  fptas:
    epsilon: [0.1, 0.01, 0.001]
  fptas-scaling:
    epsilon: 0.5  # its time is O(n²/ε)
