"""Any two solvers on the same cases: who wins, by how much, where, and whether that could be chance."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from sdipt.analysis.clocks import OWN_CALL, WHOLE_SOLVE, least
from sdipt.analysis.statistics import holm, mean_interval, signed_rank

#: Times this close are a tie. Two copies of one solver can differ by a few percent, through their place in memory.
TIE = 1.05
LEVEL = 0.05
PAIR = ["hardware", "problem", "first", "second"]
_RECORD = ["cases", "wins", "ties", "losses"]
_TEST = ["instances", "estimate", "low", "high", "p"]
_OF_TIME = ["undecided", "clock"]
_UNTESTED = (np.nan, np.nan, np.nan, 1.0, np.nan, np.nan)
_FACTORS = {"family": "shape", "n": "size", "budget": "budget"}


class Pair(NamedTuple):
    """Two solvers, on the cases that both ran."""

    names: tuple[str, ...]
    clock: str
    both: np.ndarray
    #: The log ratio of their times. Where a time is a range, it is the ratio nearest to 1 that the range allows.
    ratios: np.ndarray
    #: Where that is a tie only for want of knowing better.
    undecided: np.ndarray
    gaps: np.ndarray


@dataclass(frozen=True, eq=False)
class Field:
    """One problem on one kind of hardware: a row for each case, a column for each solver, NaN for no run."""

    hardware: str
    problem: str
    solvers: list[str]
    cases: pd.DataFrame
    #: By clock. An unsolved run has the penalty for its time, and one that was not fairly timed has none.
    seconds: dict[str, np.ndarray]
    floors: np.ndarray
    gaps: np.ndarray
    #: For each solver, whether it takes the tree, and whether all its timed runs have the time of its own call.
    takes_tree: np.ndarray
    has_call: np.ndarray

    def clock(self, places: Sequence[int]) -> str:
        """Give the clock by which some of the solvers are compared."""
        alike = self.has_call[list(places)].all() and len(set(self.takes_tree[list(places)])) == 1
        return OWN_CALL if alike else WHOLE_SOLVE

    def pairs(self) -> Iterator[Pair]:
        most = {clock: np.log(seconds) for clock, seconds in self.seconds.items()}
        lowest = {clock: np.log(least(seconds, self.floors).clip(1e-9)) for clock, seconds in self.seconds.items()}
        for (a, first), (b, second) in combinations(enumerate(self.solvers), 2):
            gaps, clock = self.gaps[:, a] - self.gaps[:, b], self.clock((a, b))
            if (both := ~np.isnan(gaps)).any():
                low, high = (
                    (lowest[clock][:, a] - most[clock][:, b])[both],
                    (most[clock][:, a] - lowest[clock][:, b])[both],
                )
                ratios = np.clip(0, low, high)
                undecided = (low < high) & (np.abs(ratios) <= np.log(TIE))
                yield Pair((self.hardware, self.problem, first, second), clock, both, ratios, undecided, gaps[both])


class Verdicts(NamedTuple):
    time: pd.DataFrame
    quality: pd.DataFrame


def fields(runs: pd.DataFrame, order: Sequence[str], penalty: float) -> list[Field]:
    """``runs`` has a case for each trial. Of two solvers, the earlier in ``order`` is the first."""
    found = []
    for (hardware, problem), group in runs.groupby(["hardware", "problem"], observed=True):
        present = set(group["solver"].unique())
        solvers = [name for name in order if name in present]
        _, firsts, row = np.unique(group["case"], return_index=True, return_inverse=True)
        column = group["solver"].cat.set_categories(solvers).cat.codes
        whole, call, floors, gaps = np.full((4, len(firsts), len(solvers)), np.nan)
        for times, name in ((whole, "seconds"), (call, "call_seconds")):
            times[row, column] = group[name].clip(lower=1e-9).where(group["solved"], penalty).mask(group["unfair"])
        floors[row, column], gaps[row, column] = group["floor_seconds"].where(group["solved"]), group["gap"]
        takes_tree = np.bincount(column, group["takes_tree"]) > 0
        has_call = (np.isnan(call) == np.isnan(whole)).all(axis=0) & group["call_seconds"].notna().any()
        cases = group[["instance", *_FACTORS, "trial"]].iloc[firsts].reset_index(drop=True)
        seconds = {WHOLE_SOLVE: whole, OWN_CALL: call}
        found.append(Field(str(hardware), str(problem), solvers, cases, seconds, floors, gaps, takes_tree, has_call))
    return found


def verdicts(every: Sequence[Field]) -> Verdicts:
    """Test every pair on every problem, for time and, where their answers differ, for quality. Lower is better.

    The runs on one instance are one observation, since its budgets and trials are not independent.
    """
    rows = []
    for field in every:
        instance = field.cases["instance"].cat.codes.to_numpy()
        for names, clock, both, ratios, undecided, gaps in field.pairs():
            for measure, values, margin in (("time", ratios, np.log(TIE)), ("quality", gaps, 0.0)):
                if measure == "time" or values.any():
                    known, open_cases = ~np.isnan(values), int(undecided.sum()) if measure == "time" else 0
                    counts = np.bincount(instance[both][known])
                    means = np.bincount(instance[both][known], values[known])[counts > 0] / counts[counts > 0]
                    test = (
                        (*mean_interval(means), signed_rank(means), margin, np.median(means))
                        if known.sum() >= max(1, 2 * open_cases)
                        else _UNTESTED
                    )
                    record = _record(values, margin, open_cases)
                    rows.append((measure, *names, *record, len(means), *test, open_cases, clock))
    table = pd.DataFrame(rows, columns=["measure", *PAIR, *_RECORD, *_TEST, "margin", "median", *_OF_TIME])
    table = table.astype(dict.fromkeys([*_TEST[1:], "margin", "median"], float))
    table["p_corrected"] = holm(table["p"])
    # The test speaks for the typical instance and the estimate for the mean. A verdict needs both on its side.
    estimate = table["estimate"]
    clear = (table["p_corrected"] < LEVEL) & (estimate.abs() > table["margin"]) & (estimate * table["median"] >= 0)
    ahead = table["first"].where(estimate < 0, table["second"]).where(clear, "neither")
    time, quality = (
        table.assign(**{name: ahead})[table["measure"] == measure].drop(columns=["measure", "margin", "median"])
        for measure, name in (("time", "faster"), ("quality", "better"))
    )
    time, quality = time[[*time.columns.drop(_OF_TIME), *_OF_TIME]].copy(), quality.drop(columns=_OF_TIME)
    time[["estimate", "low", "high"]] = np.exp(time[["estimate", "low", "high"]])
    return Verdicts(
        time.rename(columns={"estimate": "ratio"}).reset_index(drop=True),
        quality.rename(columns={"estimate": "gap_difference", "low": "gap_low", "high": "gap_high"}).reset_index(
            drop=True
        ),
    )


def mostly_undecided(time: pd.DataFrame) -> "pd.Series[bool]":
    """Tell which rows of the verdicts on time have none, because of the overhead of a command or a server."""
    return 2 * time["undecided"] > time["cases"]


def where_each_wins(every: Sequence[Field]) -> pd.DataFrame:
    """Break each pair's record down by shape, size and budget. It describes, and tests nothing."""
    rows = []
    for field in every:
        factors = {title: pd.factorize(field.cases[name], sort=True) for name, title in _FACTORS.items()}
        for names, clock, both, ratios, undecided, gaps in field.pairs():
            for title, (codes, levels) in factors.items():
                for code in np.unique(codes[both]):
                    there, level = codes[both] == code, levels[code]
                    level = level if title == "shape" else f"{level:,}" if title == "size" else _budget(level)
                    timed, open_cases = ratios[there & ~np.isnan(ratios)], int(undecided[there].sum())
                    ratio = np.exp(timed.mean()) if len(timed) >= max(1, 2 * open_cases) else np.nan
                    record = (*_record(timed, np.log(TIE), open_cases), ratio, *_record(gaps[there], 0.0)[1::2])
                    rows.append((*names, title, level, *record, open_cases, clock))
    answers = ["better_answers", "worse_answers"]
    return pd.DataFrame(rows, columns=[*PAIR, "by", "where", *_RECORD, "ratio", *answers, *_OF_TIME])


def paired_times(every: Sequence[Field], first: str, second: str) -> pd.DataFrame:
    """Give the two solvers' times and gaps on each case that both ran."""
    figures = [f"{side}_{name}" for name in ("seconds", "gap") for side in ("first", "second")]
    parts = []
    for field in (field for field in every if {first, second} <= set(field.solvers)):
        places = [field.solvers.index(first), field.solvers.index(second)]
        clock = field.clock(places)
        values = dict(zip(figures, [*field.seconds[clock].T[places], *field.gaps.T[places]], strict=True))
        names = dict(zip(PAIR, (field.hardware, field.problem, first, second), strict=True))
        parts.append(field.cases.assign(**names, **values, clock=clock).dropna(subset=figures))
    columns = [*PAIR, "instance", *_FACTORS, "trial", *figures, "clock"]
    return pd.concat(parts, ignore_index=True)[columns] if parts else pd.DataFrame(columns=columns)


def _record(values: np.ndarray, margin: float, undecided: int = 0) -> tuple[int, int, int, int]:
    values = values[~np.isnan(values)]
    wins, losses = int((values < -margin).sum()), int((values > margin).sum())
    return len(values), wins, len(values) - wins - losses - undecided, losses


def _budget(fraction: float) -> str:
    return "own" if fraction < 0 else f"{fraction:g}"
