# @package _global_
# A generator that returns a parent array, and one that returns a tree.
defaults:
  - override /generator: []
  - override /solver: [greedy]
generator:
  window: {function: "probes.py:window", width: [2, 50]}
  whole-tree: {function: "probes.py:whole_tree"}
problem: sdipt-ue-h
sizes: 12
seeds: 1
budgets: 0.5
timing: {repeats: 1}
