# @package _global_
# dp, with its solution, against OR-Tools' divide-and-conquer table on a public file of 10,000 items.
defaults:
  - override /generator: [file]
  - override /solver: [dp, ortools]
generator:
  file:
    path: ${oc.env:SDIPT_PUBLIC_DATA}/knapsack/pisinger/knapPI_3_10000_1000_1
solver:
  ortools:
    method: divide-and-conquer
problem: sdipt-ue-h
timing:
  repeats: 5
