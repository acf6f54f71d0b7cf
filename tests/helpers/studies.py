"""Small made-up sweeps whose truth is known, and what the report says of them."""

import json
import re
from contextlib import contextmanager

from samples import measured, record, store

from sdipt.analysis.report.alarms import alarms, summary, warnings
from sdipt.analysis.report.findings import findings
from sdipt.analysis.tables import Study
from sdipt.problems.registry import SOLVERS
from sdipt.storage.database import Database
from sdipt.storage.sweeps import find_sweep

EXACT = {"auto", "core", "dp", "exhaustive", "selection", "sort"}


def run(solver, outcome, objective=1000, problem="sdipt-ue-h", trial=0, budget="0.5", params=None, **figures):
    """``outcome`` is the seconds of an answer, ``"cut off"``, or the status of a run that has no answer."""
    answer = {"distance_before": 10**4, "distance": 10**4 - objective, "reduction": objective, "cost": 7}
    if problem.startswith("mc"):
        answer |= {"distance": 5, "reduction": 10**4 - 5, "cost": objective}
    if outcome == "cut off":
        given = {"status": "timeout", **answer}
    elif isinstance(outcome, str):
        given = {"status": outcome, "message": f"it is {outcome}"}
    else:
        given = {"status": "optimal" if solver in EXACT else "feasible", "seconds": outcome, **answer}
    made = record(solver, problem, params=json.dumps(params or {}), budget=budget, **given | figures)
    return made._replace(key=made.key._replace(trial=trial))


def sweep(url, runs_of, count=20, sizes=(100,), limit=50, **changes):
    """Store ``runs_of(i, n)`` for so many instances of each size. A name that is not built in is a heuristic's."""
    entries = [measured(f"{n}/{i}", runs_of(i, n), n) for n in sizes for i in range(count)]
    own = {made.key.solver for entry in entries for made in entry.runs} - set(SOLVERS)
    config = {"limits": {"seconds": limit}, "solver": {name: {"function": "f.py:f"} for name in own}}
    return store(url, entries, config=config, **changes)


@contextmanager
def study_of(url, number=None, pair=None):
    with Database(str(url)) as database:
        yield Study(database, find_sweep(database, number), pair)


def said(url, number=None, pair=None):
    """Give the findings."""
    with study_of(url, number, pair) as study:
        return [sentence.text for sentence in findings(study)]


def opening(url):
    """Give all the text with which the report opens."""
    with study_of(url) as study:
        parts = [*(alarm.text for alarm in alarms(study)), *warnings(study), *summary(study)]
        return " ".join([*parts, *(sentence.text for sentence in findings(study))])


def page_text(file):
    """Give a report's text and the data of its charts, without the library that draws them."""
    return re.sub(r"<script>.*?</script>", "", file.read_text(), count=1, flags=re.DOTALL)
