# @package _global_
# A fixed suite for 'sdipt versus' and 'sdipt compare'.
defaults:
  - override /generator: [random, preferential]
  - override /weights: [uncorrelated, strong]
  - override /solver: [auto, selection, sort, dp, core, fptas, fptas-scaling, greedy]
sizes: [1000, 8000]
seeds: 10
budgets: 0.2
timing:
  repeats: 7
  reference: true
