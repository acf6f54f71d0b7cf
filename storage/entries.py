"""The keys of a config entry, and reading stored entries, in which a key of today may have been a parameter."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import Any, get_args

from sdipt.storage.records import RunKey, SolverKind, kind_of, split_problem

PARAMS = "params"
#: The arguments that sdipt gives to a solver which names them.
SUPPLIED = ("rng", "report")
#: With it, a function's argument that has a default other than ``None`` is not supplied, as in version 0.1.0.
KEEP_DEFAULTS = "keep_defaults"
#: A problem's functions.
HOOKS = ("evaluate", "read", "total", "to_json", "instance_size")
SOLVER_KEYS = (
    *get_args(SolverKind),
    *("build", "takes", "problems", "exact", "guarantee", "files", "warm_up_seconds"),
    *SUPPLIED,
    KEEP_DEFAULTS,
    PARAMS,
)
PROBLEM_KEYS = (*HOOKS, "sense", "tolerance", "files", PARAMS)


def with_todays_keys(config: Mapping[str, Any], runs: Iterable[str], code_version: str) -> dict[str, Any]:
    """Give a stored config in which each parameter that has the name of a key is under ``params``.

    The sweep's ``runs``, as its identity lists them, say which names were parameters. So a key that is added to the
    lists above needs no further code here.
    """
    config = dict(config)
    solvers, problems = config.get("solver", {}), config.get("problem")
    if not (isinstance(problems, dict) or any(map(kind_of, solvers.values()))):
        return config
    parameters = _parameters(runs)
    from_environment = dict(config.get("from_environment", {}))
    for group, keys in (("solver", SOLVER_KEYS), ("problem", PROBLEM_KEYS)):
        if not isinstance(config.get(group), dict):
            continue
        config[group] = dict(config[group])
        for name, entry in config[group].items():
            moved = _misplaced(entry or {}, parameters[group, name].intersection(keys))
            if moved:
                config[group][name] = _under_params(entry, moved)
            for param in moved:
                if (old := f"{group}.{name}.{param}") in from_environment:
                    from_environment[f"{group}.{name}.{PARAMS}.{param}"] = from_environment.pop(old)
    if from_environment:
        config["from_environment"] = from_environment
    if code_version.startswith("0.1.0"):
        for name, entry in config["solver"].items():
            if kind_of(entry) == "function":
                config["solver"][name] = {KEEP_DEFAULTS: True, **entry}
    return config


def _parameters(runs: Iterable[str]) -> defaultdict[tuple[str, str], set[str]]:
    """Give the names of the parameters by group and entry."""
    found: defaultdict[tuple[str, str], set[str]] = defaultdict(set)
    for run in map(RunKey.from_words, runs):
        problem, problem_params = split_problem(run.problem)
        found["problem", problem].update(json.loads(problem_params))
        found["solver", run.solver].update(json.loads(run.solver_params))
    return found


def _misplaced(entry: Mapping[str, Any], parameters: Collection[str]) -> list[str]:
    placed = entry[PARAMS] if isinstance(entry.get(PARAMS), dict) else {}
    return [name for name in entry if name in parameters and name not in placed]


def _under_params(entry: Mapping[str, Any], moved: Collection[str]) -> dict[str, Any]:
    kept = {name: value for name, value in entry.items() if name not in moved}
    return kept | {PARAMS: (kept.get(PARAMS) or {}) | {name: entry[name] for name in moved}}
