"""Head-to-head tables, against SciPy and against values worked out by hand."""

import numpy as np
import pytest
from samples import measured, record, store
from scipy import stats

from sdipt.analysis import table
from sdipt.analysis.statistics import holm

LIMITS = {"limits": {"seconds": 10}}


def run(solver, seconds, trial=0, reduction=100, **more):
    figures = {"seconds": seconds, "distance": 1000 - reduction, "reduction": reduction, "status": "feasible"}
    made = record(solver, **more, **({"status": "timeout"} if seconds is None else figures))
    return made._replace(key=made.key._replace(trial=trial))


@pytest.fixture
def file(tmp_path):
    return str(tmp_path / "results.db")


def heuristics(*names):
    return LIMITS | {"solver": {name: {"function": "f.py:f"} for name in names}}


def test_the_figures_are_scipys_with_one_observation_for_each_instance(file):
    times = np.random.default_rng(2).lognormal([0, 0.3, 0], 0.2, (25, 2, 3))
    runs = [[run(s, t[b, at], budget=str(b)) for b in range(2) for at, s in enumerate("abc")] for t in times]
    store(file, [measured(str(i), rows) for i, rows in enumerate(runs)], config=heuristics(*"abc"))
    found = table("head-to-head", url=file)
    assert list(found["first"] + found["second"]) == ["ab", "ac", "bc"]
    logs = np.log(times).mean(axis=1)
    for row, (a, b) in zip(found.itertuples(), [(0, 1), (0, 2), (1, 2)], strict=True):
        interval = np.exp(stats.ttest_rel(logs[:, a], logs[:, b]).confidence_interval())
        expected = [
            stats.gmean((times[..., a] / times[..., b]).ravel()),
            *interval,
            stats.wilcoxon(logs[:, a], logs[:, b]).pvalue,
        ]
        assert [row.ratio, row.low, row.high, row.p] == pytest.approx(expected, rel=1e-9)
    assert (list(found.faster), found.p_corrected.min()) == (["a", "neither", "c"], pytest.approx(3 * found.p.min()))
    turned = table("head-to-head", url=file, pair=("b", "a")).iloc[0]
    assert (turned.wins, turned.ratio * found.ratio[0]) == (found.losses[0], pytest.approx(1))


def test_holms_correction_steps_down_and_never_falls():
    assert list(holm([0.01, 0.04, 0.03, 0.005, 0.9])) == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.9])


def test_timeouts_are_losses_in_the_record_and_have_no_part_in_the_ratio(file):
    times = {"a": [1, 1, None, None, 4], "b": [2, 1.04, 5, None, 1]}
    entries = [measured(str(i), [run(s, t[i]) for s, t in times.items()], n=10 + 10 * (i > 1)) for i in range(5)]
    store(file, entries, config=heuristics("a", "b"))
    duel = table("head-to-head", url=file).iloc[0]
    assert [duel.wins, duel.ties, duel.losses, duel.ratio] == pytest.approx([1, 1, 2, (0.5 / 1.04 * 4) ** (1 / 3)])
    assert (duel.instances, duel.ratio_instances, duel.left_out) == (4, 3, "a: 2 timeout; b: 1 timeout")
    counts = table("solved", url=file).set_index("solver")[["solved", "timeouts", "par2_seconds"]]
    assert list(counts.index) == ["virtual best", "b", "a"]
    assert list(counts.values.ravel()) == pytest.approx([4, 0, 28 / 5, 4, 1, 29.04 / 5, 3, 2, 46 / 5])
    assert list(table("cactus", url=file).query("solver == 'virtual best'").seconds) == [1, 1, 1, 5]
    sizes = table("head-to-head-where", url=file).query("by == 'size'")
    assert sizes[["where", "wins", "losses", "worse_answers"]].values.tolist() == [["10", 1, 0, 0], ["20", 0, 2, 0]]
    assert list(table("head-to-head-runs", url=file).first_seconds.fillna(0)) == [1, 1, 0, 0, 4]


def test_a_solver_that_runs_once_meets_every_trial(file):
    trials = [
        run("a", seconds, trial, reduction) for trial, (seconds, reduction) in enumerate([(1, 100), (4, 90), (4, 50)])
    ]
    store(file, [measured("i", [*trials, run("b", 2, reduction=90)])], config=heuristics("a", "b"))
    assert table("head-to-head", url=file)[["wins", "losses", "instances"]].values.tolist() == [[1, 2, 1]]
    assert table("head-to-head-quality", url=file)[["wins", "ties", "losses"]].values.tolist() == [[1, 1, 1]]
    assert list(table("ranking", url=file).runs) == [3, 3]
    assert list(table("trials", url=file).iloc[0][["best_gap", "median_gap", "worst_gap"]]) == pytest.approx(
        [0, 0.1, 0.5]
    )
    assert table("worst", url=file)[["solver", "trial"]].values.tolist() == [["a", 2], ["a", 1], ["b", 0]]


def test_a_pair_must_name_two_solvers_that_met(cli, file):
    store(file, [measured("i", [run("dp", 1), run("core", 1), run("sort", 1, problem="sdipt-un-u")])])
    for pair, message in [("dp cor", "Did you mean 'core'"), ("dp dp", "two different"), ("dp sort", "in common")]:
        assert message in cli("export", "--out", "a.csv", "--pair", *pair.split(), expect=2).err
