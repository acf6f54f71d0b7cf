# @package _global_
# Pisinger's standard knapsacks, of all 13 types. They are made from their names, so no file is needed.
defaults:
  - override /generator: [pisinger]
  - override /solver: [auto]
generator:
  pisinger:
    type: [1, 2, 3, 4, 5, 6, 9, 11, 12, 13, 14, 15, 16]
problem: sdipt-ue-h
sizes: [1000, 10000]
seeds: [13, 38, 63, 88]  # his instances' numbers; seeds=100 gives whole series
