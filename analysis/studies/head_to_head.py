"""Any two solvers on the same cases: who wins, by how much, where, and whether that could be chance."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from sdipt.analysis.statistics import holm, mean_interval, signed_rank

#: Times this close are a tie. Two copies of one solver can differ by a few percent, through their place in memory.
TIE = 1.05
LEVEL = 0.05
PAIR = ["hardware", "problem", "first", "second"]
_RECORD = ["cases", "wins", "ties", "losses"]
_TEST = ["instances", "estimate", "low", "high", "p"]
_UNTESTED = (np.nan, np.nan, np.nan, 1.0, np.nan, np.nan)
_FACTORS = {"family": "shape", "n": "size", "budget": "budget"}


@dataclass(frozen=True, eq=False)
class Field:
    """One problem on one kind of hardware: a row for each case, a column for each solver, NaN for no run."""

    hardware: str
    problem: str
    solvers: list[str]
    cases: pd.DataFrame
    #: An unsolved run has the penalty for its time, and one that may have been remembered has no time.
    seconds: np.ndarray
    gaps: np.ndarray

    def pairs(self) -> Iterator[tuple[tuple[str, ...], np.ndarray, np.ndarray, np.ndarray]]:
        """Give each pair, the cases that both ran, and on those the log ratio of times and the gaps' difference."""
        logs = np.log(self.seconds)
        for (a, first), (b, second) in combinations(enumerate(self.solvers), 2):
            gaps = self.gaps[:, a] - self.gaps[:, b]
            if (both := ~np.isnan(gaps)).any():
                yield (self.hardware, self.problem, first, second), both, logs[both, a] - logs[both, b], gaps[both]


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
        seconds, gaps = np.full((2, len(firsts), len(solvers)), np.nan)
        seconds[row, column] = (
            group["seconds"].clip(lower=1e-9).where(group["solved"], penalty).mask(group["remembered"])
        )
        gaps[row, column] = group["gap"]
        cases = group[["instance", *_FACTORS, "trial"]].iloc[firsts].reset_index(drop=True)
        found.append(Field(str(hardware), str(problem), solvers, cases, seconds, gaps))
    return found


def verdicts(every: Sequence[Field]) -> Verdicts:
    """Test every pair on every problem, for time and, where their answers differ, for quality. Lower is better.

    The runs on one instance are one observation, since its budgets and trials are not independent.
    """
    rows = []
    for field in every:
        instance = field.cases["instance"].cat.codes.to_numpy()
        for pair, both, ratios, gaps in field.pairs():
            for measure, values, margin in (("time", ratios, np.log(TIE)), ("quality", gaps, 0.0)):
                if measure == "time" or values.any():
                    known = ~np.isnan(values)
                    counts = np.bincount(instance[both][known])
                    means = np.bincount(instance[both][known], values[known])[counts > 0] / counts[counts > 0]
                    test = (
                        (*mean_interval(means), signed_rank(means), margin, np.median(means))
                        if len(means)
                        else _UNTESTED
                    )
                    rows.append((measure, *pair, *_record(values, margin), len(means), *test))
    table = pd.DataFrame(rows, columns=["measure", *PAIR, *_RECORD, *_TEST, "margin", "median"])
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
    time[["estimate", "low", "high"]] = np.exp(time[["estimate", "low", "high"]])
    return Verdicts(
        time.rename(columns={"estimate": "ratio"}).reset_index(drop=True),
        quality.rename(columns={"estimate": "gap_difference", "low": "gap_low", "high": "gap_high"}).reset_index(
            drop=True
        ),
    )


def where_each_wins(every: Sequence[Field]) -> pd.DataFrame:
    """Break each pair's record down by shape, size and budget. It describes, and tests nothing."""
    rows = []
    for field in every:
        factors = {title: pd.factorize(field.cases[name], sort=True) for name, title in _FACTORS.items()}
        for pair, both, ratios, gaps in field.pairs():
            for title, (codes, levels) in factors.items():
                for code in np.unique(codes[both]):
                    there, level = codes[both] == code, levels[code]
                    level = level if title == "shape" else f"{level:,}" if title == "size" else _budget(level)
                    timed = ratios[there & ~np.isnan(ratios)]
                    record = (*_record(timed, np.log(TIE)), np.exp(timed.mean()) if len(timed) else np.nan)
                    rows.append((*pair, title, level, *record, *_record(gaps[there], 0.0)[1::2]))
    return pd.DataFrame(rows, columns=[*PAIR, "by", "where", *_RECORD, "ratio", "better_answers", "worse_answers"])


def paired_times(every: Sequence[Field], first: str, second: str) -> pd.DataFrame:
    """Give the two solvers' times and gaps on each case that both ran."""
    figures = [f"{side}_{name}" for name in ("seconds", "gap") for side in ("first", "second")]
    parts = []
    for field in (field for field in every if {first, second} <= set(field.solvers)):
        places = [field.solvers.index(first), field.solvers.index(second)]
        values = dict(zip(figures, [*field.seconds.T[places], *field.gaps.T[places]], strict=True))
        names = dict(zip(PAIR, (field.hardware, field.problem, first, second), strict=True))
        parts.append(field.cases.assign(**names, **values).dropna(subset=figures))
    columns = [*PAIR, "instance", *_FACTORS, "trial", *figures]
    return pd.concat(parts, ignore_index=True)[columns] if parts else pd.DataFrame(columns=columns)


def _record(values: np.ndarray, margin: float) -> tuple[int, int, int, int]:
    values = values[~np.isnan(values)]
    wins, losses = int((values < -margin).sum()), int((values > margin).sum())
    return len(values), wins, len(values) - wins - losses, losses


def _budget(fraction: float) -> str:
    return "own" if fraction < 0 else f"{fraction:g}"
