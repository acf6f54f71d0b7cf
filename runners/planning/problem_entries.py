"""The key ``problem`` of a config: the built-in problems that it names, and the entries of a user's own."""

import hashlib
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from sdipt.errors import InputError, unknown
from sdipt.problems.registry import BUILT_IN_NAMES, named_problems
from sdipt.runners.messages import canonical
from sdipt.runners.planning.axes import axis, combinations, parameters_of, settings_of
from sdipt.runners.planning.own_code import Described, Places, check_arguments, files_named_in, gather
from sdipt.runners.planning.tracing.tracer import code_digest
from sdipt.runners.posed_problems import OwnProblem, PosedProblem, problem_of
from sdipt.storage.entries import HOOKS, PROBLEM_KEYS

_ARGUMENTS = {"evaluate": ["instance", "question", "answer"], "read": ["path"]}
_LONGEST_SETTING = 1000  # it is a part of a key of the database


def configured_problems(problem: Any, places: Places) -> dict[str, PosedProblem]:
    """``problem`` is a name, a list of names, or a mapping from names to entries. A built-in one has no entry."""
    if not isinstance(problem, dict):
        return {name: problem_of(name, {}) for name in sorted(named_problems(axis("problem", problem)))}
    found: dict[str, PosedProblem] = {}
    for name, entry in problem.items():
        if name in BUILT_IN_NAMES and entry:
            raise InputError(f"problem.{name} has the name of a built-in problem, which has no settings. Rename yours.")
        found |= {name: _own(name, entry, places)} if entry else configured_problems(name, places)
    return dict(sorted(found.items()))


def hooks_of(name: str, entry: Any) -> Iterator[tuple[str, Described]]:
    settings = settings_of(f"problem.{name}", entry)
    for hook in (hook for hook in HOOKS if settings.get(hook) is not None):
        yield hook, Described(f"problem.{name}.{hook}", "function", settings[hook], files_named_in(settings))


def mistyped_keys(name: str, entry: Any) -> Iterator[str]:
    """Any other key is a parameter, so a mistyped one would pass unnoticed."""
    settings = settings_of(f"problem.{name}", entry)
    absent = [key for key in PROBLEM_KEYS if key not in settings]
    for param in (param for param in settings if param not in PROBLEM_KEYS):
        for key in get_close_matches(str(param), absent, 1, 0.8):
            yield f"problem.{name}.{param} is taken as a parameter. Did you mean the key {key}?"


def functions_of(groups: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Give each function that the groups of a config name, after the key under which it can be given as an object."""
    for group, entries in groups.items():
        for name, entry in entries.items() if isinstance(entries, dict) else ():
            for setting in (entry or {}).keys() & (HOOKS if group == "problem" else ["function"]):
                yield f"{group}.{name}" + f".{setting}" * (group == "problem"), str(entry[setting])


def _own(name: str, entry: Any, places: Places) -> OwnProblem:
    key = f"problem.{name}"
    if not re.fullmatch(r"[A-Za-z_][\w-]*", str(name), re.ASCII):
        raise InputError(f"{name!r} cannot name a problem. Use letters, digits, - and _.")
    settings = settings_of(key, entry)
    typos = "".join(f" {notice}" for notice in mistyped_keys(name, entry))
    if settings.get("evaluate") is None:
        raise InputError(f"{key} needs evaluate, such as my_problem.py:evaluate, which gives an objective.{typos}")
    if (sense := settings.get("sense")) is None:
        raise InputError(f"{key} needs sense: min if a lower objective is better, or max if a higher one is.{typos}")
    if sense not in ("min", "max"):
        raise unknown(f"{key}.sense", sense, ["min", "max"])
    tolerance = settings.get("tolerance")
    if tolerance is not None and (type(tolerance) not in (int, float) or not 0 <= tolerance < 1):
        raise InputError(f"{key}.tolerance is relative, and must be a number from 0 to below 1, not {tolerance!r}")
    params = parameters_of(key, settings, PROBLEM_KEYS)
    described, hooks = dict(hooks_of(name, entry)), {}
    if "total" in described and "budget" in params:
        raise InputError(f"{key} has total, so budgets sets question.budget. Leave out total, or the parameter budget.")
    for hook, code in described.items():
        try:
            hooks[hook] = gather(code, places)
            check_arguments(code.key, hooks[hook], _ARGUMENTS.get(hook, ["instance"]))
        except InputError as error:
            raise InputError(str(error).replace(f"{code.key}.function", code.key)) from None
    problem = OwnProblem(name, sense, tolerance, hooks, _settings(key, params))
    decisive = [sense, tolerance, code_digest(described["evaluate"], hooks["evaluate"], places)]
    return replace(problem, version=hashlib.sha256(canonical(decisive).encode()).hexdigest()[:16])


def _settings(key: str, params: dict[str, Any]) -> list[str]:
    for param, value in params.items():
        if not str(param).isidentifier():
            raise InputError(f"{key}.{param} is read as question.{param}, so its name must be one that Python allows")
        if any(isinstance(each, float) and math.isnan(each) for each in axis(f"{key}.{param}", value)):
            raise InputError(f"{key}.{param} cannot be NaN")
    settings = sorted(map(canonical, combinations(key, params)))
    if max(map(len, settings)) > _LONGEST_SETTING:
        raise InputError(f"the parameters of {key} take over {_LONGEST_SETTING} characters. Put data in the instance.")
    return settings
