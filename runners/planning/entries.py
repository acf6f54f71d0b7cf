"""The config entry of a user's solver."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sdipt.errors import InputError, unknown
from sdipt.problems.registry import FIRST_TEN, PROBLEMS, named_problems
from sdipt.runners.messages import OwnSolver
from sdipt.runners.planning.axes import axis
from sdipt.runners.planning.own_code import Described, Places, check_call, describe, gather
from sdipt.runners.plugins import Plugin, forget_modules


@dataclass(frozen=True)
class Entry:
    code: Described
    takes_tree: bool
    exact: bool
    problems: list[str]
    params: dict[str, Any]

    def gathered(self, places: Places) -> OwnSolver:
        plugin = gather(self.code, places)
        check_call(self.code.key, plugin, 3 if self.takes_tree else 1, self.params)
        return OwnSolver(plugin, self.takes_tree, self.exact)


def read_entry(key: str, given: dict[str, Any]) -> Entry:
    """Take the keys that describe the solver out of its settings. What remains are its parameters."""
    settings = dict(given)
    code = describe(key, settings)
    takes, exact = settings.pop("takes", "knapsack"), settings.pop("exact", False)
    if takes not in (choices := ["knapsack"] if code.command else ["knapsack", "tree"]):
        raise unknown(f"{key}.takes", takes, choices)
    if not isinstance(exact, bool):
        raise InputError(f"{key}.exact must be true or false, not {exact!r}")
    usual = [name for name, problem in FIRST_TEN.items() if problem.costs != "l1"]
    able = named_problems(axis(f"{key}.problems", settings.pop("problems", usual)))
    if takes == "knapsack" and (others := [name for name in able if not PROBLEMS[name].is_knapsack]):
        raise InputError(
            f"{key}.problems: {others[0]} is no knapsack, so its solver must be a function with takes: tree"
        )
    return Entry(code, takes == "tree", exact, able, settings)


def is_randomised(entry: Entry, plugin: Plugin) -> bool:
    """Tell whether a solver takes ``rng``. A function is imported for that, since it may be made in any way."""
    if "rng" in entry.params:
        return False
    with tempfile.TemporaryDirectory() as scratch:
        try:
            return plugin.takes("rng", None if plugin.command else plugin.load(Path(scratch)))
        except (Exception, SystemExit) as error:
            raise InputError(f"{entry.code.key}: cannot load it to see whether it takes rng: {error!r}") from None
        finally:
            forget_modules(Path(scratch))
