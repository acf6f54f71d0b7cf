"""Which of a run's two times is compared, and how much of it may not be the solver's.

Both are those of its first solve. The *clock* ``solver_seconds`` is the solver's own call, and ``seconds`` is the whole
solve from the tree.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

OWN_CALL, WHOLE_SOLVE = "solver_seconds", "seconds"
# An overhead is stored with a margin, so one below this share of a time cannot move it by more than a tie does.
_NEGLIGIBLE = 0.1


def with_clocks(runs: pd.DataFrame) -> pd.DataFrame:
    """Add ``call_seconds``, which is ``solver_seconds`` as it is compared, and ``floor_seconds``. ``seconds`` becomes
    that of the first solve, where the run's method has one.

    A case on which some solver had nothing to decide, and so was not called, is a tie at the quickest whole solve.
    The floor is the least that a command or a server can have spent on solving, and is blank for other solvers.
    Where a command's overhead was not measured, it is 0.
    """
    runs = runs.assign(seconds=runs["first_seconds"].fillna(runs["seconds"]))
    call, overhead = runs["solver_seconds"], runs["overhead_seconds"]
    overhead = overhead.mask((runs["solver_kind"] == "command") & overhead.isna(), np.inf)
    floor = (call.fillna(runs["seconds"]) - overhead).clip(lower=0)
    if (idle := runs["case"].isin(runs["case"][call == 0]) & call.notna()).any():
        cases = [runs["hardware"][idle], runs["case"][idle]]
        call = call.mask(idle, runs["seconds"][idle].groupby(cases, observed=True).transform("min"))
    return runs.assign(call_seconds=call, floor_seconds=floor.mask(idle))


def on_clock(runs: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """Give each group of runs its ``clock``, that clock's time as ``seconds``, and its ``least_seconds``."""
    group = runs.groupby(list(keys), observed=True).ngroup().to_numpy() if keys else np.zeros(len(runs), int)

    def in_group(flags: "pd.Series[bool]") -> np.ndarray:
        return (np.bincount(group, flags.to_numpy(bool)) > 0)[group]

    has_call = runs["call_seconds"].notna()
    lacking = in_group(runs["seconds"].notna() & ~has_call) | ~in_group(has_call)
    whole = lacking | (in_group(has_call & runs["takes_tree"]) & in_group(has_call & ~runs["takes_tree"]))
    seconds = runs["seconds"].where(whole, runs["call_seconds"])
    clock = pd.Categorical.from_codes(whole.astype(np.int8), pd.Index([OWN_CALL, WHOLE_SOLVE]))
    return runs.assign(seconds=seconds, least_seconds=least(seconds, runs["floor_seconds"]), clock=clock)


def least(seconds: "pd.Series[float] | np.ndarray", floor: "pd.Series[float] | np.ndarray") -> np.ndarray:
    """Give the least that each time may truly be."""
    return np.where(floor < (1 - _NEGLIGIBLE) * seconds, floor, seconds)


def labelled(table: pd.DataFrame, timed: pd.DataFrame) -> pd.DataFrame:
    """Add to a table the ``clock`` of the runs from which each row was made: the solved ones, if there are any."""
    keys = [key for key in ("hardware", "problem", "kind") if key in table]
    clocks = timed[[*keys, "clock", "solved"]].drop_duplicates()
    clocks = clocks[clocks["solved"] == clocks.groupby(keys, observed=True)["solved"].transform("max")]
    clocks = clocks.drop(columns="solved").astype(str).sort_values("clock")
    named = clocks.groupby(keys, as_index=False)["clock"].agg(" and ".join)
    return table.astype(dict.fromkeys(keys, str)).merge(named.astype(str), on=keys, how="left")
