# @package _global_
# auto against OR-Tools and HiGHS, each capped at 1 s, on the 13 public kplib files of 1,000 items.
defaults:
  - override /generator: [file]
  - override /solver: [auto, ortools, highs]
generator:
  file:
    path: ${oc.env:SDIPT_PUBLIC_DATA}/knapsack/kplib/*_n01000.kp
solver:
  ortools:
    time_limit: 1
  highs:
    time_limit: 1
problem: sdipt-ue-h
