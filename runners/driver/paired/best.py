"""The best confirmed revisions since the accepted one. A gain must not hide a later slowdown."""

import math
from collections import defaultdict
from collections.abc import Callable

from sdipt.analysis.regressions.comparison import Comparison
from sdipt.analysis.regressions.criteria import Criteria
from sdipt.analysis.regressions.paired import compare_paired
from sdipt.runners.driver.paired.schedule import Case
from sdipt.storage.database import Database
from sdipt.storage.pairings import against_same_base
from sdipt.storage.sweeps import UNCOMMITTED


def best_revisions(
    database: Database, found: Comparison, criteria: Criteria, is_earlier: Callable[[str], bool]
) -> dict[str, list[Case]]:
    """Give the commits to compare with, each with the cases in which it was the best and that have not regressed.

    A revision counts if a comparison with the same base found it faster or smaller, and if it ``is_earlier``. Of those
    within half the minimum effect of the best, the latest is taken, so that one commit mostly serves for all cases.
    """
    gains: dict[tuple[Case, int], list[tuple[str, float]]] = defaultdict(list)
    measures = [("verdict", "ratio", criteria.min_effect), ("mean_verdict", "mean_ratio", criteria.mean_effect)]
    measures.append(("memory_verdict", "memory_ratio", criteria.memory_effect))
    for sweep in against_same_base(database, found.new):
        if sweep.revision in (None, UNCOMMITTED) or not is_earlier(str(sweep.revision)):
            continue
        for row in compare_paired(database, sweep, with_best=False).cases.to_dict("records"):
            for place, (verdict, ratio, _) in enumerate(measures):
                if row[verdict] in ("faster", "less") and not row["regression"]:
                    gains[Case(row["problem"], row["solver"], row["n"]), place].append(
                        (str(sweep.revision), row[ratio])
                    )
    fine = {Case(*case) for case in found.cases[~found.cases["regression"]][["problem", "solver", "n"]].to_numpy()}
    best: dict[str, set[Case]] = defaultdict(set)
    for (case, place), ratios in gains.items():
        near = min(ratio for _, ratio in ratios) * math.sqrt(1 + measures[place][2])
        if case in fine:
            best[[commit for commit, ratio in ratios if ratio <= near][-1]].add(case)
    return {commit: sorted(cases) for commit, cases in best.items()}
