# @package _global_
# One solver for each part of the protocols in docs/languages.md.
defaults:
  - override /generator: [file]
  - override /solver: [auto]
generator:
  file: {path: star.json}
problem: [sdipt-ue-h, mcsdipt-ue-h]
timing: {repeats: 1}
storage: {solutions: true}
solver:
  library: {library: "probe.so:knapsack", build: cc -shared -fPIC probe.c -o probe.so, width: 3, mode: wide}
  library-of-trees: {library: "probe.so:tree", takes: tree}
  server: {server: [sh, server.sh], warm_up_seconds: 0, width: 3}
  command-of-trees:
    command: [sh, -c, 'sed "s/^/saw line = /" {input}; echo saw threads = {threads} $SDIPT_THREADS; printf "1 2 3\\nbound 1" >{output}']
    takes: tree
    problems: [mcsdipt-ue-h]
