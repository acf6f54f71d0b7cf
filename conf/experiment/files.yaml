# @package _global_
# Every file of generator.file.path, solved exactly at its own budget.
defaults:
  - override /generator: [file]
  - override /solver: [auto]
problem: [sdipt-ue-h, sdipt-un]
