# @package _global_
# What 'make run' shows: all ten problems and the built-in solvers, at sizes that reach far enough to show growth.
defaults:
  - override /generator: [random, preferential, caterpillar]
sizes: [16, 1000, 4000, 16000, 64000, 256000]
seeds: 3
budgets: 0.02  # dp's time grows with the budget
solver:
  fptas-scaling:
    memory_mb: 2  # so that it refuses the sizes on which it would take minutes
