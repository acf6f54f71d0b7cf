# @package _global_
# The ten problems on the shortest root-leaf distance: how the exact solvers grow, and what approximation gives up.
defaults:
  - override /generator: [random, path, star, caterpillar]
  - override /weights: [uncorrelated, level]
  - override /solver: [auto, slopes, dp, fptas, greedy]
problem: shortest
sizes: [100, 300, 1000, 3000]
seeds: 3
report: shortest.html
