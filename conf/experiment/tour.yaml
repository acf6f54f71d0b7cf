# @package _global_
# What 'make run' shows: all ten problems and the built-in solvers, on a grid where they differ in time and in quality.
defaults:
  - override /generator: [random, preferential, caterpillar]
sizes: [20, 100, 500, 2000, 8000]  # exhaustive takes only the first, and fptas-scaling takes time n squared
seeds: 4
budgets: [0.1, 0.25, 0.5]
solver:
  fptas:
    epsilon: [0.1, 0.01, 0.001]
