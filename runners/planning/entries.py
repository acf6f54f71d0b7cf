"""The config entry of a user's solver: what it takes, what it solves, how it is built, and its parameters."""

import contextlib
import math
import shlex
import tempfile
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any, get_args

from sdipt.errors import InputError, unknown
from sdipt.problems.registry import BUILT_IN_NAMES, FIRST_TEN, PROBLEMS, named_problems
from sdipt.runners.messages import OwnSolver
from sdipt.runners.planning.axes import as_parameter, axis, parameters_of
from sdipt.runners.planning.own_code import Described, Places, check_call, files_named_in, gather
from sdipt.runners.plugins import Plugin, forget_modules
from sdipt.storage.entries import KEEP_DEFAULTS, SOLVER_KEYS, SUPPLIED
from sdipt.storage.records import SolverKind

_WARM_UP_SECONDS = 2.0


@dataclass(frozen=True)
class Entry:
    code: Described
    build: str | None
    takes_tree: bool
    exact: bool
    problems: list[str]
    warm_up_seconds: float
    params: dict[str, Any]
    #: Whether its problems are a user's own, so that it gets an instance and a question.
    takes_question: bool = False
    guarantee: float | str | None = None
    keeps_defaults: bool = False
    #: The parameters that are not under ``params``.
    loose: Sequence[str] = ()

    def gathered(self, places: Places) -> OwnSolver:
        plugin = gather(self.code, places)
        if self.code.kind == "function":
            check_call(self.code.key, plugin, _arguments(self.takes_tree, self.takes_question), self.params)
        return OwnSolver(self.code.kind, plugin, self.takes_tree, self.exact, self.warm_up_seconds, self.keeps_defaults)

    def notices(self) -> Iterator[str]:
        """Only a function says which parameters it takes, so for the other kinds a mistyped key would pass as one."""
        for name in self.loose if self.code.kind != "function" else ():
            for key in get_close_matches(str(name), SOLVER_KEYS, 1, 0.75):
                if f"{{{name}}}" not in str(self.code.where):
                    yield f"{self.code.key}.{name} is passed to the solver as a parameter. Did you mean the key {key}?"

    def unable(self, problem: str) -> str | None:
        """Say why no solver of this kind can answer a problem, if none can."""
        kind, posed = self.code.kind, PROBLEMS.get(problem)
        if posed is None:
            return None
        if posed.costs != "l1" or not (kind == "library" or (kind != "function" and posed.raises)):
            return None
        others = "a function" if posed.raises else "a function, a server or a command"
        return (
            f"{self.code.key}: {problem} is an l1 problem, in which an upgrade may be partial, and a {kind} cannot "
            f"give that. Leave the problem out, or make the solver {others}."
        )


def _arguments(takes_tree: bool, takes_question: bool) -> int:
    return 2 if takes_question else 3 if takes_tree else 1


def read_entry(key: str, settings: Mapping[str, Any], places: Places, problems: Collection[str] = ()) -> Entry:
    """A key is a key whatever the solver's code takes. ``problems`` are those of the sweep."""
    code, params = _code(key, settings), parameters_of(key, settings, SOLVER_KEYS)
    for name in (name for name in SUPPLIED if name in settings):
        raise InputError(f"{key}.{name}: sdipt supplies {name} to a solver that names it.{as_parameter(key, name)}")
    takes, exact = settings.get("takes", "knapsack"), settings.get("exact", False)
    if takes not in ("knapsack", "tree"):
        raise unknown(f"{key}.takes", takes, ["knapsack", "tree"])
    if not isinstance(exact, bool):
        raise InputError(f"{key}.exact must be true or false, not {exact!r}")
    able, takes_question = _problems(key, settings.get("problems"), places, problems)
    if takes_question and code.kind == "library":
        raise InputError(
            f"{key}: a library gets a knapsack or a tree as C arrays, so it cannot solve your own problem {able[0]}. "
            "Make it a command or a server, which get JSON, or call it from a Python function."
        )
    takes = "tree" if takes_question else takes
    if takes == "knapsack" and (others := [name for name in able if not PROBLEMS[name].is_knapsack]):
        raise InputError(f"{key}.problems: {others[0]} is no knapsack, so its solver needs takes: tree")
    return Entry(
        code=code,
        build=_build(key, settings.get("build")),
        takes_tree=takes == "tree",
        exact=exact,
        problems=able,
        warm_up_seconds=_warm_up(code, settings, params),
        params=params,
        takes_question=takes_question,
        guarantee=settings.get("guarantee"),
        keeps_defaults=bool(settings.get(KEEP_DEFAULTS)),
        loose=[name for name in settings if name not in SOLVER_KEYS],
    )


def _code(key: str, settings: Mapping[str, Any]) -> Described:
    kinds = [kind for kind in get_args(SolverKind) if settings.get(kind) is not None]
    if len(kinds) != 1:
        raise InputError(
            f"{key} is not built in, so it needs exactly one of function, command, library and server."
            + "".join(as_parameter(key, kind) for kind in kinds[1:])
        )
    [kind] = kinds
    if kind in ("command", "server") and not (isinstance(settings[kind], list) and settings[kind]):
        raise InputError(f"{key}.{kind} must be a list, such as [./my_solver, --fast]")
    return Described(key, kind, settings[kind], files_named_in(settings))


def _build(key: str, build: Any) -> str | None:
    if isinstance(build, list) and build and isinstance(build[0], str):
        return shlex.join(map(str, build))
    if not isinstance(build, str | None):
        raise InputError(
            f"{key}.build must be a shell command, such as 'make solver', not {build!r}.{as_parameter(key, 'build')}"
        )
    return build


def _problems(key: str, given: Any, places: Places, of_sweep: Collection[str]) -> tuple[list[str], bool]:
    """Give the problems that a solver is for, and whether they are a user's own."""
    own = [name for name in of_sweep if name not in PROBLEMS]
    if given is None and own and len(own) == len(of_sweep):
        return own, True
    if given is None:
        return [name for name, problem in FIRST_TEN.items() if problem.costs != "l1"], False
    names = axis(f"{key}.problems", given)
    own += [file.stem for folder in places.config for file in folder.glob("problem/*.yaml")]
    if not any(name in own and name not in BUILT_IN_NAMES for name in names):
        for name in (name for name in names if own and name not in BUILT_IN_NAMES):
            raise unknown(f"problem in {key}.problems:", name, [*dict.fromkeys(own), *PROBLEMS])
        return named_problems(names), False
    for name in (name for name in names if name in BUILT_IN_NAMES):
        raise InputError(
            f"{key}.problems: a solver of {name} gets other arguments than one of your own. Give it two entries."
        )
    return list(map(str, names)), True


def _warm_up(code: Described, settings: Mapping[str, Any], params: Collection[str]) -> float:
    """Also refuse what a server's protocol cannot carry."""
    if code.kind != "server":
        if "warm_up_seconds" in settings:
            raise InputError(f"{code.key}.warm_up_seconds is for a server.{as_parameter(code.key, 'warm_up_seconds')}")
        return 0.0
    seconds = settings.get("warm_up_seconds", _WARM_UP_SECONDS)
    if type(seconds) not in (int, float) or not 0 <= seconds < math.inf:
        raise InputError(f"{code.key}.warm_up_seconds must be a number from 0 up, not {seconds!r}")
    for name in ("input", "output", "report", "rng", "threads", *params):
        if any(f"{{{name}}}" in str(word) for word in code.where):
            raise InputError(
                f"{code.key}.server: a server starts once for many solves, so {{{name}}} cannot be among its words. "
                "It reads its instance, its seed and its parameters from its standard input."
            )
        if len(str(name).split()) != 1:
            raise InputError(f"{code.key}: the name of a server's parameter must be one word, not {name!r}")
    return float(seconds)


def is_randomised(entry: Entry, solver: OwnSolver) -> bool:
    """Tell whether a solver takes a seed. A function is imported for that, since it may be made in any way."""
    if entry.code.kind in ("library", "server"):
        return True
    if "rng" in entry.params:
        return False
    try:
        with contextlib.nullcontext() if solver.plugin.command else _imported(solver.plugin) as function:
            return solver.takes("rng", function)
    except (Exception, SystemExit) as error:
        raise InputError(f"{entry.code.key}: cannot load it to see whether it takes rng: {error!r}") from None


@contextlib.contextmanager
def _imported(plugin: Plugin) -> Iterator[Callable[..., Any]]:
    with tempfile.TemporaryDirectory() as scratch:
        try:
            yield plugin.load(Path(scratch))
        finally:
            forget_modules(Path(scratch))
