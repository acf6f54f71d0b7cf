# @package _global_
# The paper's Table 2: Algorithms 1 to 4 on 500 random trees of each of six sizes.
defaults:
  - override /generator: [random]
  - override /solver: [selection, sort]
problem: [sdipt-ue-uh, mcsdipt-ue-uh, sdipt-un-u, mcsdipt-un-u]
sizes: [1000, 5000, 10000, 30000, 50000, 100000]
seeds: 500
budgets: 0.5  # the paper does not give its budgets and targets
report: paper.html
