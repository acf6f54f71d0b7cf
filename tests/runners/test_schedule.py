"""How a paired comparison spends its rounds, on seeded synthetic timings."""

import math
import random
from collections import Counter
from pathlib import Path

import pytest

from sdipt.analysis.regressions.criteria import Criteria
from sdipt.runners.config import Config, Limits
from sdipt.runners.driver.paired.schedule import Case, Schedule
from sdipt.runners.planning.grid import build_grid
from sdipt.runners.planning.own_code import Places
from sdipt.runners.rounds import ArmResult, PairedResult, Round, RoundReport
from sdipt.storage.records import RunRecord, WorkerRecord

#: Each solver's true ratio, and the noise of a paired run.
TRUTH = {"dp": (1.0, 0.002), "core": (1.0, 0.08), "greedy": (1.2, 0.002)}


def schedule(only=None, stored=(), seconds=1e9, seeds=30):
    axes = {"problem": "sdipt-un", "sizes": 10, "budgets": 0.5, "seeds": seeds}
    config = Config(generator={"star": {}}, weights={"weak": {}}, solver=dict.fromkeys(TRUTH), **axes)
    grid, blank = build_grid(config, Places([Path.cwd()], [])), Round((), [], [], Limits(), {}, 0, 0)
    made = Schedule(grid, blank, Criteria(0.03), only, False)
    made.start(stored, seconds)
    return made


def play(made, most=1000, lost=()):
    rngs = {name: random.Random(1) for name in TRUTH}  # one each, since the schedule shuffles the paired runs
    for number, task in zip(range(most), made.tasks(1, 1), strict=False):
        results = []
        for paired_run in task.paired_runs:
            ratio, noise = TRUTH[paired_run.key.solver]
            times = 1.0, ratio * math.exp(rngs[paired_run.key.solver].gauss(0, noise))
            sides = (ArmResult(RunRecord(paired_run.key, "optimal"), (time,), 1.0) for time in times)
            results.append(PairedResult(paired_run.instance.record(), *sides, (1,)))
        made.settle(task, None if number in lost else RoundReport(WorkerRecord("w", "h", "cpu", "{}"), results))
    return [paired_run for finished in made.finished for paired_run in finished.paired_runs]


def rounds(paired_runs):
    return Counter(solver for solver, _ in {(paired_run.solver, paired_run.round) for paired_run in paired_runs})


def test_time_goes_to_the_undecided_case_and_every_run_is_checked_once():
    made = schedule()
    paired_runs = play(made)
    assert [progress.rounds.verdict("time") for progress in made.cases.values()] == ["unchanged", "unchanged", "slower"]
    assert (rounds(paired_runs)["dp"], rounds(paired_runs)["greedy"]) == (5, 5)
    assert rounds(paired_runs)["core"] > 8
    rows = [(entry.instance.name, entry.runs[0].key) for finished in made.finished for entry in finished.new]
    assert len(rows) == len(set(rows)) == 90


@pytest.mark.parametrize(("seconds", "rounds_with_enough"), [(0.001, range(1, 5)), (0.1, range(5, 10)), (1.0, [])])
def test_a_case_gets_the_solves_that_its_mean_needs_unless_they_take_too_long(seconds, rounds_with_enough):
    made, enough = schedule(only={Case("sdipt-un", "dp", 10): ["time", "mean"]}, seeds=2), []
    for number, task in enumerate(made.tasks(1, 1)):
        solves = [paired_run.solves if number else 1 for paired_run in task.paired_runs]
        enough += [number] * (sum(solves) >= 20)
        results = []
        for paired_run, count in zip(task.paired_runs, solves, strict=True):
            arm = ArmResult(RunRecord(paired_run.key, "optimal"), (seconds,), 1.0)
            results.append(PairedResult(paired_run.instance.record(), arm, arm, (count,)))
        made.settle(task, RoundReport(WorkerRecord("w", "h", "cpu", "{}"), results))
    [progress] = made.cases.values()
    assert enough[: len(rounds_with_enough) or None] == list(rounds_with_enough)
    assert progress.rounds.verdict("mean") == ("unchanged" if enough else "inconclusive")


def test_the_runs_of_a_lost_round_come_up_again():
    assert len({(paired_run.instance, paired_run.solver) for paired_run in play(schedule(), lost=(0, 3))}) == 90


def test_a_resumed_schedule_counts_the_stored_rounds_and_does_the_unseen_runs_first():
    first = play(schedule(), most=3)
    rest = play(schedule(stored=first))
    assert (rounds(rest)["dp"], rest[0].round) == (2, 4)
    assert len({paired_run.instance for paired_run in first + rest if paired_run.solver == "dp"}) == 30


def test_only_the_named_cases_run_and_spent_time_leaves_five_short_rounds():
    assert set(rounds(play(schedule(only={Case("sdipt-un", "core", 10): ["time"]})))) == {"core"}
    assert set(rounds(play(schedule(seconds=0))).values()) == {5}
    late = next(schedule(seconds=0, seeds=1000).tasks(1, 1))
    assert Counter(run.key.solver for run in late.paired_runs if run.is_needed) == dict.fromkeys(TRUTH, 4)


def test_a_grid_too_large_to_list_is_sampled_without_repeats():
    made = schedule(seeds=10**15)
    paired_runs = play(made, most=2)
    assert made.runs == 3 * 10**15
    assert len({(paired_run.instance, paired_run.solver) for paired_run in paired_runs}) == len(paired_runs) == 6000
