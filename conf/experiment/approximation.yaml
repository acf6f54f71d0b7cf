# @package _global_
# Both FPTAS and greedy against exact optima, over epsilon, shapes and cost correlations.
defaults:
  - override /generator: [random, star, caterpillar, outbreak]
  - override /weights: [uncorrelated, weak, strong, inverse, subset-sum]
  - override /solver: [auto, fptas, fptas-scaling, greedy]
solver:
  fptas:
    epsilon: [0.5, 0.2, 0.1, 0.05, 0.01]
  fptas-scaling:
    epsilon: [0.5, 0.2, 0.1, 0.05, 0.01]
problem: [sdipt-ue-h, mcsdipt-ue-h, sdipt-un, mcsdipt-un]
sizes: [10, 100, 1000]
seeds: 5
budgets: [0.02, 0.3, 0.9]
report: approximation.html
