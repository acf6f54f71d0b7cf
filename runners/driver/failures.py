"""What makes a finished sweep a failure, for which a command exits with status 1."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from sdipt.problems.registry import SOLVERS_OF
from sdipt.storage.database import Database
from sdipt.storage.records import ANSWERED, UNJUDGED, solver_title
from sdipt.storage.sweeps import Sweep, list_sweeps, outcome_counts


def failures(database: Database, sweep: Sweep) -> Iterator[str]:
    """Give a sentence for each. A timeout, or a crash on only some questions, is a measurement and no failure."""
    outcomes = _outcomes(database, sweep)
    if any(counts[UNJUDGED] for counts in outcomes.values()):
        yield "The sweep has unjudged runs, in which the problem's own code failed. 'sdipt show RUN' says where."
    if any(counts["wrong"] for counts in outcomes.values()):
        yield "The sweep has wrong answers."
    yield from _only_crashes(outcomes)
    if any(counts["feasible"] and _has_guarantee(sweep, solver) for (solver, _), counts in outcomes.items()):
        yield from _broken_guarantees(database, sweep)
    if any(map(sweep.own_solver, sweep.config["solver"])) and len(list_sweeps(database)) > 1:
        from sdipt.analysis.selection import refuted_by_other_sweeps

        if refuted := refuted_by_other_sweeps(database, sweep):
            yield f"Answers of other sweeps refute the claims of {refuted:,} runs. See 'sdipt report {sweep.id}'."


def solvers_that_only_crash(database: Database, sweep: Sweep) -> list[str]:
    """Give a sentence for each."""
    return list(_only_crashes(_outcomes(database, sweep)))


def _outcomes(database: Database, sweep: Sweep) -> dict[tuple[str, str], Counter[str]]:
    """Count the runs of each solver and setting by their status."""
    outcomes: defaultdict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for solver, params, status, runs in outcome_counts(database, sweep.id):
        outcomes[solver, params][status] = runs
    return outcomes


def _only_crashes(outcomes: dict[tuple[str, str], Counter[str]]) -> Iterator[str]:
    for solver, counts in sorted(outcomes.items()):
        if counts["crashed"] and not any(counts[status] for status in ANSWERED):
            yield f"{solver_title(*solver)} crashed, and finished no run."


def _has_guarantee(sweep: Sweep, name: str) -> bool:
    if (sweep.config["solver"].get(name) or {}).get("guarantee") is not None:
        return True
    return any(solvers[name].guarantee for solvers in SOLVERS_OF.values() if name in solvers)


def _broken_guarantees(database: Database, sweep: Sweep) -> Iterator[str]:
    from sdipt.analysis.report.alarms import broken_guarantee
    from sdipt.analysis.tables import Study

    if alarm := broken_guarantee(Study(database, sweep)):
        yield f"{alarm} 'sdipt export {sweep.id} --table broken --out broken.csv' lists them."
