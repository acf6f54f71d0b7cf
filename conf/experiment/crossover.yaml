# @package _global_
# selection, O(n), against sort, O(n log n), on the same problems, up to ten million edges.
defaults:
  - override /generator: [random]
  - override /solver: [selection, sort]
problem: [sdipt-ue-uh, mcsdipt-ue-uh, sdipt-un-u, mcsdipt-un-u, sdipt-ue-l1, mcsdipt-ue-l1]
sizes: [10, 30, 100, 300, 1000, 3000, 10000, 100000, 1000000, 10000000]
seeds: 6
budgets: 0.5
timing:
  repeats: 3
cluster:
  workers: 1  # large trees are bound by memory, which workers share
report: crossover.html
