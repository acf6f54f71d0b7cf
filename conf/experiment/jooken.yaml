# @package _global_
# The public hard knapsacks of Jooken, Leyman and De Causmaecker, with a minute for each.
defaults:
  - override /generator: [file]
  - override /solver: [auto]
generator:
  file:
    path: ${oc.env:SDIPT_PUBLIC_DATA}/knapsack/jooken
solver:
  auto:
    time_limit: 60
problem: sdipt-ue-h
timing:
  repeats: 1
limits:
  seconds: 90
