# @package _global_
# What 'make run' shows: all ten problems and the built-in solvers, at sizes that reach far enough to show growth.
defaults:
  - override /generator: [random, preferential, caterpillar]
sizes: [16, 1000, 4000, 16000, 64000, 256000]
seeds: 2
budgets: 0.2
solver:
  dp:
    memory_mb: 256
  fptas-scaling:
    memory_mb: 256
