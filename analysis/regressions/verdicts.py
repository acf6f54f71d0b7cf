"""The table of cases: for each problem, solver and size, whether its time, memory, work or answers got worse."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sdipt.analysis.regressions.counters import WORK_GROWTH, Counter
from sdipt.analysis.regressions.sides import GROUP
from sdipt.analysis.runs import are_close
from sdipt.analysis.statistics import ALPHA, Interval, mostly_rose
from sdipt.storage.records import FAILED

COLUMNS = [*GROUP, "verdict", "ratio", "low", "high", "instances", "work_ratio", "worse", "regression"]
COLUMNS += ["mean_verdict", "mean_ratio", "mean_low", "mean_high"]
COLUMNS += ["memory_verdict", "memory_ratio", "base_memory_mb", "memory_mb", "against"]
COLUMNS += ["first_verdict", "first_ratio", "first_low", "first_high"]
#: The kinds of regression that are free of noise, or are judged on counts.
FAULTS = ("changed_optima", "new_failures", "worse_answers", "more_work")
COLUMNS += FAULTS

_TEXT = ("problem", "solver", "verdict", "worse", "mean_verdict", "memory_verdict", "against", "first_verdict")
_TYPES = dict.fromkeys(COLUMNS, "float64") | dict.fromkeys(_TEXT, "str")
_TYPES |= {"n": "int64", "instances": "int64", **dict.fromkeys(("regression", *FAULTS), "bool")}
_NOTHING = Interval(math.nan, math.nan, math.nan)


class Timing(NamedTuple):
    """A case's verdict on a time, with the log of its ratio."""

    case: tuple[Any, ...]
    verdict: str = "inconclusive"
    log: Interval = _NOTHING
    instances: int = 0
    #: Whether it would be slower or faster, if the machine's speed were known not to have changed.
    may_be_drift: bool = False


class Memory(NamedTuple):
    case: tuple[Any, ...]
    verdict: str = "inconclusive"
    base_mb: float = math.nan
    new_mb: float = math.nan


class Answers(NamedTuple):
    """What is free of noise in a case: its complaints, by ``FAULTS``, and the work of a built-in solver."""

    complaints: dict[str, str]
    work_ratio: float


def case_table(
    answers: Mapping[tuple[Any, ...], Answers],
    timings: Iterable[Timing] = (),
    firsts: Iterable[Timing] = (),
    peaks: Iterable[Memory] = (),
    work: Iterable[Counter] = (),
    means: Iterable[Timing] | None = None,
) -> pd.DataFrame:
    """``work`` has the counters that are judged. Without ``means``, the mean gets no verdict at all."""
    timing_of, first_of, mean_of = ({t.case: t for t in given} for given in (timings, firsts, means or ()))
    memory_of, work_of = {memory.case: memory for memory in peaks}, defaultdict(list)
    for counter in work:
        work_of[counter.case].append(counter)
    rows = []
    for case, (complaints, work_ratio) in answers.items():
        timing, memory = timing_of.get(case, Timing(case)), memory_of.get(case, Memory(case))
        mean = mean_of.get(case, Timing(case, "" if means is None else "inconclusive"))
        first = first_of.get(case, Timing(case, ""))
        if timing.verdict == "faster" and first.verdict != "faster" and first.log.low > timing.log.estimate / 2:
            timing = first._replace(instances=timing.instances)  # only the repeats have gained, as with a cache
        grown = [f"more work: {counter.growth} in {counter.name}" for counter in work_of[case] if counter.grew]
        complaints = complaints | {"more_work": ", ".join(grown)} if grown else complaints
        if base_work := sum(counter.base for counter in work_of[case]):
            work_ratio = sum(counter.new for counter in work_of[case]) / base_work
        worse = ", ".join([*complaints.values(), *_complaints(timing, first, mean, memory)])
        memory_ratio = memory.new_mb / memory.base_mb if memory.base_mb else math.nan
        with np.errstate(over="ignore"):
            row = [*case, timing.verdict, *np.exp(timing.log), timing.instances, work_ratio, worse]
            row += [timing.verdict == "slower" or bool(worse), mean.verdict, *np.exp(mean.log)]
            row += [memory.verdict, memory_ratio, memory.base_mb, memory.new_mb, "", first.verdict, *np.exp(first.log)]
        rows.append([*row, *(fault in complaints for fault in FAULTS)])
    return pd.DataFrame(rows, columns=COLUMNS).astype(_TYPES)


def with_further(cases: pd.DataFrame, further: pd.DataFrame) -> tuple[pd.DataFrame, int]:
    """Take the rows of the cases that have regressed only in a further comparison, and count them."""
    cases, worse = cases.set_index(GROUP), further[further["regression"]].set_index(GROUP)
    worse = worse[worse.index.isin(cases.index[~cases["regression"]])]
    cases.loc[worse.index] = worse
    return cases.reset_index(), len(worse)


def _complaints(timing: Timing, first: Timing, mean: Timing, memory: Memory) -> list[str]:
    others = {"slower on first solves": first, "slower on average": mean} if timing.verdict != "slower" else {}
    found = [f"{what}: {math.exp(t.log.estimate):.2f}x" for what, t in others.items() if t.verdict == "slower"]
    if memory.verdict == "more":
        found.append(f"more memory: {memory.base_mb:.1f} to {memory.new_mb:.1f} MB")
    return found


def answer_changes(new: pd.DataFrame, old: pd.DataFrame) -> dict[tuple[Any, ...], Answers]:
    """Count the runs whose optimum changed, that newly fail, or whose answer or built-in work count got worse."""
    # How far a run had got when it was cut off depends on the machine, so its answer is not compared.
    answered = new["objective"].notna() & old["objective"].notna()
    answered &= ~new["status"].isin(FAILED) & ~old["status"].isin(FAILED)
    proved = answered & (new["status"] != "feasible") & (old["status"] != "feasible")
    steady = answered & new["steady"] & old["steady"].eq(True)
    ours, theirs = new["minimised"].where(answered, 0), old["minimised"].where(answered, 0)
    # Under a budget the distance is stored too, and shows a change that the reduction's last digit may not.
    measured = answered & new["distance"].notna()
    moved = new["distance"].astype(object).where(measured, 0) - old["distance"].astype(object).where(measured, 0)
    moved = moved.where(new["sense"] == "max", 0) * new["bound_sign"].astype(object)
    differ = (ours != theirs) & ~are_close(ours, theirs, np.fmax(new["tolerance"], old["tolerance"].astype(float)))
    rise = (ours - theirs).where(differ, moved)
    # A claim that no answer exists has no objective where the problem is a user's.
    denied = new["solved"] & old["solved"].eq(True) & (new["objective"].isna() != old["objective"].isna())
    built_in = new["solver_kind"].eq("") & old["solver_kind"].eq("")
    counted = steady & built_in & new["work"].notna() & old["work"].notna()
    flags = pd.DataFrame(
        {
            "optima": denied | (proved & ((rise != 0) | (new["status"] != old["status"]))),
            "failures": (~new["solved"] & old["solved"].eq(True))
            | (new["status"].isin(FAILED) & ~old["status"].isin(FAILED))
            | ((new["status"] == "wrong") & (old["status"] != "wrong")),
            "answers": steady & ~proved & (rise > 0),
            "better": steady & ~proved & (rise < 0),
            "work": new["work"].where(counted, 0),
            "old_work": old["work"].where(counted, 0).astype(float),
            "n": new["n"],
        }
    )
    table = flags.groupby(GROUP).sum()
    table["work_ratio"] = table["work"] / table["old_work"]
    rows = zip(table.index, table.to_dict("records"), strict=True)
    return {case: Answers(_answer_complaints(row, len(table)), row["work_ratio"]) for case, row in rows}


def _answer_complaints(row: Mapping[Any, Any], cases: int) -> dict[str, str]:
    found = {
        f"changed optima: {row['optima']}": row["optima"] > 0,
        f"new failures: {row['failures']}": row["failures"] > 0,
        f"worse answers: {row['answers']}": mostly_rose(row["answers"], row["better"], ALPHA / cases),
        f"more work: {row['work_ratio']:.2f}x": row["work_ratio"] > WORK_GROWTH,
    }
    return {fault: text for fault, (text, holds) in zip(FAULTS, found.items(), strict=True) if holds}
