# @package _global_
# The ten problems on the shortest root-leaf distance: which solver wins on which shape, and what approximation gives up.
defaults:
  - override /generator: [random, path, star, caterpillar]
  - override /weights: [uncorrelated, level]
  - override /solver: [auto, slopes, dp, fptas, greedy]
problem: shortest
sizes: [100, 1000]  # on a path, dp takes seconds from here on
seeds: 3
timing:
  repeats: 1
report: shortest.html
