"""``sdipt worst-case``."""

import json
import math
import os
import time
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from sdipt.cli import options
from sdipt.cli.printing import duration, number, printable
from sdipt.cli.show import print_fields
from sdipt.errors import InputError
from sdipt.logs import log, muted

if TYPE_CHECKING:
    from sdipt.runners.config import Config
    from sdipt.runners.planning.grid import Grid, Variant
    from sdipt.runners.replay.worst_case import Ratio, WorstCaseSearch

# Later overrides win.
_DEFAULTS = ["sizes=40", "seeds=[0]", "limits.seconds=10", "problem=[all,shortest]"]
_USUAL_PROBLEMS = ("sdipt-ue-h", "mspit-ue-h")
_MOST_EDGES, _PROGRESS_SECONDS = 10_000, 5.0
_USUAL_SECONDS = 60.0


class Measure(StrEnum):
    error = "error"
    work = "work"


def worst_case(
    overrides: Annotated[
        list[str] | None,
        typer.Argument(metavar="[KEY=VALUE ...]", help="solver=NAME, and such as problem, sizes, seeds or limits."),
    ] = None,
    config_dir: Annotated[Path | None, typer.Option(metavar="DIR", help="The folder of your own configs.")] = None,
    measure: Annotated[Measure, typer.Option(help="Seek the greatest gap, or the most work.")] = Measure.error,
    seconds: Annotated[
        float | None,
        typer.Option(min=0, metavar="S", help="How long to search. Default: 60, unless --attempts is given."),
    ] = None,
    attempts: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Stop after this many questions, on any machine alike.")
    ] = None,
    largest: Annotated[
        int | None, typer.Option(min=2, max=10**9, metavar="N", help="The largest weight or cost to try.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A new file for the instance. Default: worst-case.json, or -2 and so on."),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Search for the small instance on which a solver does worst. Exits 1 if it fails or breaks its guarantee."""
    from sdipt.formats.saving import check_writable, file_type, reserve_name
    from sdipt.formats.writing import write
    from sdipt.runners.replay.worst_case import planned_search

    if out is not None and os.path.lexists(out):
        raise InputError(f"{out} is there already, and may be an earlier find. Choose another name, or remove it.")
    file_type(out := out or Path("worst-case.json"), [".json"])
    if not out.parent.is_dir():
        raise InputError(f"cannot write {out}: there is no folder {out.parent}")
    check_writable(out)
    if seconds is None:
        seconds = _USUAL_SECONDS if attempts is None else math.inf
    config, grid, variant, problem = _chosen(overrides or [], config_dir)
    length = f"{seconds:g} s" if attempts is None else f"up to {attempts:,} questions"
    with planned_search(config, grid, variant, problem, measure.value, largest) as search:
        log.info(f"searching for the worst case of {variant.title} on {problem}, for {length}")
        with suppress(KeyboardInterrupt):
            search.climb(seconds, attempts or math.inf, _Progress(search))
            if search.worst is not None:
                search.shrink()
    if search.worst is None:
        raise InputError(f"{variant.title} answered none of {search.attempts:,} questions. Lower sizes or --largest.")
    write(search.worst.question.with_its_limit(), out := reserve_name(out))  # another search may have ended meanwhile
    found = _summary(search, variant, out)
    if as_json:
        print(json.dumps(found))
    else:
        _print(search, found)
    is_slow_as_sought = measure == Measure.work and found["status"] in ("timeout", "out_of_memory")
    if found["broken"] or (found["failure"] and not is_slow_as_sought):
        raise typer.Exit(1)


def _chosen(overrides: list[str], config_dir: Path | None) -> "tuple[Config, Grid, Variant, str]":
    from sdipt.runners.config import check
    from sdipt.runners.planning.grid import build_grid
    from sdipt.runners.planning.overrides import compose
    from sdipt.runners.planning.own_code import Places

    words = [word if "=" in word or word.startswith("~") else f"solver={word}" for word in overrides]
    composed = compose([*_DEFAULTS, *words] + ["--config-dir", str(config_dir)] * bool(config_dir))
    config, folders = composed[0]
    check(config)
    if len(config.solver) > 1:
        raise InputError("worst-case searches for one solver at a time. Choose it, as in solver=greedy.")
    with muted("sdipt"):  # since few solvers support all problems
        grid = build_grid(config, Places([Path.cwd()], folders))
    for name in grid.own_problems:
        raise InputError(f"worst-case can vary only the built-in problems. Run {name} in a sweep, and shrink a run.")
    for notice in (notice for entry in grid.entries.values() for notice in entry.notices()):
        log.warning(notice)
    if len(grid.variants) > 1:
        titles = ", ".join(variant.title for variant in grid.variants[:3])
        raise InputError(f"worst-case takes one value of each parameter, and has {titles}. Pass solver.NAME.KEY=VALUE.")
    if grid.sizes[-1] > _MOST_EDGES:
        raise InputError(f"sizes is the most edges to try, and can be {_MOST_EDGES:,} at most")
    [variant] = grid.variants
    if len(variant.problems) > 1 and any(word.startswith("problem=") for word in words):
        raise InputError(f"worst-case searches one problem at a time, such as problem={variant.problems[0]}")
    return config, grid, variant, next((p for p in _USUAL_PROBLEMS if p in variant.problems), variant.problems[0])


class _Progress:
    def __init__(self, search: "WorstCaseSearch") -> None:
        self._search, self._started = search, time.monotonic()
        self._said = self._started

    def __call__(self) -> None:
        if (worst := self._search.worst) and time.monotonic() > self._said + _PROGRESS_SECONDS:
            self._said, search = time.monotonic(), self._search
            ratio = search.ratio(worst)
            figure = {
                "error": f"ratio {float(ratio.value if ratio else 1):.6g}",
                "work": f"work {search.score:,.0f}",
                "seconds": duration(max(0, search.score)),
            }[search.measure]
            edges = worst.question.tree.n_edges
            log.info(f"{self._said - self._started:.0f} s, {search.attempts:,} solves: {figure} on {edges:,} edges")


def _summary(search: "WorstCaseSearch", variant: "Variant", out: Path) -> dict[str, Any]:
    from sdipt.numbers.scalars import plain
    from sdipt.runners.replay.checking import failure

    assert search.worst is not None
    tried, ratio = search.worst, search.ratio(search.worst)
    record, question, best = tried.result.record, tried.question, tried.best
    return {
        "solver": variant.solver,
        "solver_params": json.loads(variant.params),
        "problem": question.key.problem,
        "measure": search.measure,
        "edges": question.tree.n_edges,
        question.limit_name: plain(question.limit),
        "status": record.status,
        "failure": failure(tried) if search.is_failure(tried) else None,
        "objective": record.objective,
        "best": best and best.objective,
        "best_is_optimal": bool(best and best.status == "optimal"),
        "ratio": float(ratio.value) if ratio and math.isfinite(ratio.value) else None,
        "ratio_of": ratio and ratio.of,
        "guarantee": float(ratio.guaranteed) if ratio and ratio.guaranteed is not None else None,
        "broken": bool(ratio and ratio.is_broken),
        "work": record.work,
        "seconds": record.solver_seconds,
        "solves": search.attempts,
        "instance": str(out),
    }


def _print(search: "WorstCaseSearch", found: dict[str, Any]) -> None:
    from sdipt.cli.shrinking import print_attempt

    assert search.worst is not None
    tried = search.worst
    print(f"\nThe worst of {search.attempts:,} solves, on {found['problem']}, has {found['edges']:,} edges:")
    print_attempt(tried, search.reference(tried.question).name)
    fields = [("failure", found["failure"])] * bool(found["failure"])
    if ratio := search.ratio(tried):
        fields += _ratio_fields(ratio, found["best_is_optimal"])
    if search.measure == "work":
        fields.append(("work", f"{number(found['work'] or 0)}, the sum of its counters"))
    elif search.measure == "seconds" and found["seconds"] is not None:
        fields.append(("time", f"{duration(found['seconds'])}; it has no counters, so its time was the measure"))
    print_fields([*fields, ("instance", found["instance"])])
    if found["status"] == "crashed" and tried.result.record.traceback:
        print("\n" + printable(tried.result.record.traceback.rstrip()))


def _ratio_fields(ratio: "Ratio", is_optimal: bool) -> list[tuple[str, str]]:
    digits = max(6, 4 - math.floor(math.log10(ratio.error))) if 0 < ratio.error < math.inf else 6
    against = "optimum's" if is_optimal else "best known answer's"
    said = "none is stated"
    if ratio.guaranteed is not None:
        side = "at least" if ratio.of in ("reduction", "gain") else "at most"
        said = f"{side} {float(ratio.guaranteed):.12g}: " + ("BROKEN" if ratio.is_broken else "it holds here")
    return [("ratio", f"{float(ratio.value):.{digits}g}, its {ratio.of} over the {against}"), ("guarantee", said)]
