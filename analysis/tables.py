"""Every table about one sweep, each worked out when first asked for."""

from collections.abc import Callable
from functools import cached_property

import pandas as pd

from sdipt.analysis.regressions.comparison import Comparison
from sdipt.analysis.regressions.history import changes, history
from sdipt.analysis.regressions.paired import compare_paired
from sdipt.analysis.regressions.summaries import worst_first
from sdipt.analysis.regressions.verdicts import COLUMNS
from sdipt.analysis.runs import load_runs
from sdipt.analysis.studies import paper, profiles, quality, scaling
from sdipt.analysis.studies.cheapest import cheapest
from sdipt.analysis.studies.failures import failures
from sdipt.errors import unknown
from sdipt.storage.database import Database
from sdipt.storage.frames import results_frame
from sdipt.storage.pairings import find_pairing
from sdipt.storage.sweeps import Sweep


class Study:
    def __init__(self, database: Database, sweep: Sweep) -> None:
        self.database, self.sweep = database, sweep
        self._tables: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in TABLES:
            raise unknown("table", name, TABLES)
        if name not in self._tables:
            table = TABLES[name](self)
            self._tables[name] = table.astype(dict.fromkeys(table.select_dtypes("category").columns, str))
        return self._tables[name]

    @cached_property
    def runs(self) -> pd.DataFrame:
        return load_runs(self.database, self.sweep)

    @cached_property
    def versus(self) -> Comparison | None:
        """The verdicts, if this is the new side of a paired comparison."""
        return compare_paired(self.database, self.sweep) if find_pairing(self.database, self.sweep.id) else None

    @cached_property
    def raced(self) -> pd.DataFrame:
        return profiles.race(self.runs)

    @cached_property
    def judged(self) -> pd.DataFrame:
        return quality.ratios(self.runs)


TABLES: dict[str, Callable[[Study], pd.DataFrame]] = {
    "results": lambda study: results_frame(study.database, [study.sweep.id]),
    "ranking": lambda study: profiles.ranking(study.raced),
    "profiles": lambda study: profiles.profiles(study.raced),
    "scaling": lambda study: scaling.scaling(study.runs),
    "scaling-by-family": lambda study: scaling.scaling(study.runs, [*scaling.CURVE, "family"]),
    "exponents": lambda study: scaling.exponents(study.runs),
    "dp-budget": lambda study: scaling.dp_budget(study.runs),
    "quality": lambda study: quality.quality(study.judged),
    "quality-by-family": lambda study: quality.quality(study.judged, ("family",)),
    "quality-time": lambda study: quality.quality_against_time(study.judged),
    "cheapest": lambda study: cheapest(study.runs, study.judged),
    "broken": lambda study: quality.broken_guarantees(study.judged),
    "failures": lambda study: failures(study.database, study.sweep.id),
    "paper": lambda study: paper.paper_table(study.runs),
    "crossover": lambda study: paper.crossover(study.runs),
    "versus": lambda study: worst_first(study.versus) if study.versus else pd.DataFrame(columns=COLUMNS),
    "history": lambda study: history(study.database, study.sweep),
    "changes": lambda study: changes(study["history"]),
}
