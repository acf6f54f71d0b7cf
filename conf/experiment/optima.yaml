# @package _global_
# The public pisinger and kplib knapsacks: on edges, on nodes, and as their covering complements.
defaults:
  - override /generator: [file]
  - override /solver: [auto]
generator:
  file:
    path:
      - ${oc.env:SDIPT_PUBLIC_DATA}/knapsack/pisinger
      - ${oc.env:SDIPT_PUBLIC_DATA}/knapsack/kplib
    complement: [false, true]
problem: [sdipt-ue-h, sdipt-un, mcsdipt-ue-h, mcsdipt-un]
budgets: own
timing:
  repeats: 7
