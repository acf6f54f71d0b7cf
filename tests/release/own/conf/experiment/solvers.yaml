# @package _global_
# One solver for each part of the protocols in docs/extending.md.
defaults:
  - override /generator: [file]
  - override /solver: [auto]
generator:
  file: {path: star.json}
problem: [sdipt-ue-h, mcsdipt-ue-h, sdipt-ue-l1, mspit-ue-l1]
trials: 2
timing: {repeats: 1}
storage: {solutions: true}
solver:
  indices: {function: "probes.py:indices", power: [1, 2.5]}
  booleans: {function: "probes.py:booleans", problems: [sdipt-ue-h]}
  last-in-part: {function: "probes.py:last_in_part", problems: [sdipt-ue-l1]}
  all-problems: {function: "probes.py:nothing", problems: all}
  exact: {function: "probes.py:booleans", exact: true, problems: [sdipt-ue-h, mcsdipt-ue-h]}
  installed: {function: "weakref:getweakrefs", problems: [sdipt-ue-h]}  # it returns an empty list
  with-file: {function: "probes.py:with_file", files: [note.txt], problems: [sdipt-ue-h]}
  nodes: {function: "probes.py:nodes", takes: tree, problems: [sdipt-ue-h]}
  new-weights: {function: "probes.py:new_weights", takes: tree, problems: shortest}
  randomised: {function: "probes.py:randomised", problems: [sdipt-ue-h]}
  with-defaults: {function: "probes.py:with_defaults", problems: [sdipt-ue-h]}
  own-defaults: {function: "probes.py:own_defaults", keep_defaults: true, problems: [sdipt-ue-h]}
  set-by-config: {function: "probes.py:own_defaults", params: {rng: 1, report: 2}, problems: [sdipt-ue-h]}
  anytime: {function: "probes.py:anytime", problems: [sdipt-ue-h]}
  wrong-on-the-way: {function: "probes.py:wrong_on_the_way", problems: [sdipt-ue-h]}
  raises: {function: "probes.py:raises", problems: [sdipt-ue-h]}
  executable: {command: [sh, probe.sh], problems: [sdipt-ue-h, mcsdipt-ue-h, sdipt-ue-l1]}
  placeholders:
    command: [sh, built.sh, "{input}", "{output}", "width={width}", "{rng}", "{report}"]
    build: cp probe.sh built.sh
    files: [note.txt]
    width: 3
    problems: [sdipt-ue-h]
  failing-executable: {command: [sh, -c, "exit 1"], problems: [sdipt-ue-h]}
