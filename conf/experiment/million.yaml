# @package _global_
# fptas at epsilon 0.01 against greedy, on a million edges with costs up to a billion.
defaults:
  - override /generator: [random, star, path]
  - override /solver: [fptas, greedy]
weights:
  uncorrelated:
    max_cost: 1000000000
solver:
  fptas:
    epsilon: 0.01
problem: [sdipt-ue-h, mcsdipt-ue-h, sdipt-un, mcsdipt-un]
sizes: [1000000]
seeds: 2
# At the smallest budgets few items fit, greedy's bound certifies nothing, and the whole scheme must run.
budgets: [0.0000001, 0.0001, 0.1, 0.5, 0.99999]
