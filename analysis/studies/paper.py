"""The paper's experiment: its Table 2, and its question of when selection overtakes sorting."""

import numpy as np
import pandas as pd

from sdipt.analysis.statistics import trimmed_mean
from sdipt.analysis.studies.comparison_rule import TIE

SIZES = [1_000, 5_000, 10_000, 30_000, 50_000, 100_000]
PUBLISHED_ON = "MATLAB 7.0 on an Intel Core i7-10750H at 2.6 GHz, under Windows 10"

# Zhang, Guan, Jia and Qian, J. Comb. Optim. 44, 2022, Table 2: the mean, maximum and minimum CPU seconds.
_PUBLISHED = {
    ("O(n)", "T1", "selection", "sdipt-ue-uh"): (
        [0.0017, 0.0088, 0.0173, 0.0508, 0.0925, 0.1771],
        [0.0470, 0.0240, 0.0320, 0.0700, 0.1160, 0.2360],
        [0.0000, 0.0000, 0.0020, 0.0360, 0.0780, 0.1540],
    ),
    ("O(n log n)", "T2", "sort", "mcsdipt-ue-uh"): (
        [0.0002, 0.0012, 0.0018, 0.0067, 0.0116, 0.0234],
        [0.0150, 0.0160, 0.0160, 0.0230, 0.0270, 0.0380],
        [0.0000, 0.0000, 0.0000, 0.0000, 0.0000, 0.0100],
    ),
    ("O(n)", "T3", "selection", "sdipt-un-u"): (
        [0.0011, 0.0079, 0.0165, 0.0523, 0.0915, 0.1845],
        [0.0170, 0.0230, 0.0320, 0.0690, 0.1100, 0.2240],
        [0.0000, 0.0000, 0.0000, 0.0380, 0.0620, 0.1250],
    ),
    ("O(n log n)", "T4", "sort", "mcsdipt-un-u"): (
        [0.0002, 0.0013, 0.0028, 0.0115, 0.0205, 0.0435],
        [0.0160, 0.0160, 0.0160, 0.0250, 0.0350, 0.0560],
        [0.0000, 0.0000, 0.0000, 0.0000, 0.0100, 0.0280],
    ),
}


def paper_table(runs: pd.DataFrame) -> pd.DataFrame:
    """Give Table 2 in its layout, in CPU milliseconds, each measured row above the published one.

    It is empty unless the sweep ran all four algorithms on random trees of at least four of the paper's sizes.
    """
    runs = runs[(runs["generator"] == "random") & runs["n"].isin(SIZES) & runs["solved"]]
    rows = []
    for hardware, group in runs.groupby("hardware", observed=True):
        times = [
            group[(group["method"] == method) & (group["problem"] == problem)].groupby("n")["cpu_seconds"]
            for _, _, method, problem in _PUBLISHED
        ]
        if min(by_size.ngroups for by_size in times) < 4:
            continue
        for by_size, ((complexity, name, _, _), published) in zip(times, _PUBLISHED.items(), strict=True):
            for statistic, theirs in zip(("mean", "max", "min"), published, strict=True):
                head = (hardware, complexity, f"{name} {statistic}")
                rows.append((*head, "measured", *by_size.agg(statistic).reindex(SIZES) * 1e3))
                rows.append((*head, "published", *(round(seconds * 1e3, 1) for seconds in theirs)))
    return pd.DataFrame(rows, columns=["hardware", "complexity", "CPU ms", "source", *map(str, SIZES)])


def crossover(runs: pd.DataFrame) -> pd.DataFrame:
    """Give the time of ``selection`` over that of ``sort`` on the same cases, with a 95% interval over instances."""
    keys = ["hardware", "problem", "n", "instance", "case"]
    ours, theirs = (
        runs[(runs["method"] == name) & runs["solved"]][[*keys, "seconds"]] for name in ("selection", "sort")
    )
    pairs = ours.merge(theirs, on=keys)
    logs = pairs.assign(log=np.log(pairs["seconds_x"] / pairs["seconds_y"])).groupby(keys[:4], observed=True)["log"]
    rows = []
    for key, group in logs.mean().reset_index().groupby(keys[:3], observed=True):
        ratio, low, high = np.exp(trimmed_mean(group["log"], 0.05))
        faster = "selection" if high < 1 and ratio < 1 / TIE else "sort" if low > 1 and ratio > TIE else "neither"
        rows.append((*key, len(group), ratio, low, high, faster))
    return pd.DataFrame(rows, columns=[*keys[:3], "instances", "ratio", "low", "high", "faster"])
