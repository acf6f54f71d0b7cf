# @package _global_
# auto against OR-Tools and HiGHS on new seeds of the 13 kplib classes. It needs no files.
defaults:
  - override /generator: [knapsack]
  - override /solver: [auto, ortools, highs]
generator:
  knapsack:
    kind: [uncorrelated, weak, strong, inverse, almost-strong, subset-sum, similar-sizes, spanner-uncorrelated,
           spanner-weak, spanner-strong, multiple-strong, profit-ceiling, kplib-circle]
solver:
  ortools:
    time_limit: 1
  highs:
    time_limit: 1
problem: sdipt-ue-h
sizes: [1000]
seeds: 3
