# @package _global_
# The resolved config of the sweep. "sdipt repeat" runs it in the bundle's copy of the folder in which that ran.
defaults:
  - override /generator: []
  - override /weights: []
  - override /solver: []
generator:
  numbers:
    function: study.py:numbers
weights:
  uncorrelated:
    max_drop: 100
    max_lower: 100
    max_cost: 100
solver:
  first:
    function: study.py:first
    build:
    - 1
    - 2
    guarantee: 2
    library: 1
    server: 1
    warm_up_seconds: 1
  named:
    function: study.py:named
    guarantee: 2
    rng: 3
    report: 4
    params: 1
    build: 'true'
  command:
    command:
    - sh
    - -c
    - echo [{build}] >{output}
    build: 5
problem:
  largest:
    evaluate: study.py:evaluate
    sense: max
    params:
    - 1
    - 3
sizes: 12
seeds: 2
budgets: auto
trials: 1
timing:
  repeats: 2
  reference: false
limits:
  seconds: 60.0
  memory_mb: 4096.0
  setup_seconds: 900.0
  threads: 1
sweep:
  name: study
  tag: study
storage:
  solutions: true
