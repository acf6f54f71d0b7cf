"""Verdicts and history from stored paired runs."""

import pytest
from samples import night, paired_night

from sdipt.analysis import compare, table


def test_history_survives_a_new_machine_and_a_new_baseline_and_shows_creep(url):
    paired_night(url, 0, "a", "b", 1.01)
    paired_night(url, 1, "a", "c", 1.02)
    paired_night(url, 2, "elsewhere", "unrelated", 3)
    paired_night(url, 3, "a", "d", 1.25, hardware="another")
    paired_night(url, 4, "d", "e", 1.01, hardware="a third")
    assert not compare(url=url).regression
    paired_night(url, 5, "d", "f", 1.02)
    history = table("history", url=url).query("solver == 'dp'")
    assert list(history.code_version) == list("bcdef")
    assert list(history.ratio) == pytest.approx([1.01 / 1.25, 1.02 / 1.25, 1, 1.01, 1.02], rel=0.005)
    assert table("changes", url=url)[["code_version", "solver"]].values.tolist() == [["d", "dp"]]


def test_a_random_solver_is_judged_by_its_answers_over_all_rounds(tmp_path):
    def worse(seed, shift):
        url = str(tmp_path / f"{seed}.db")
        paired_night(url, seed, "a", "b", 1, values=lambda rng: (rng.randint(100, 110), rng.randint(100, 110) + shift))
        return set(compare(url=url).cases.worse.str.partition(":")[0])

    assert [worse(seed, 0) for seed in range(8)] == [{""}] * 8
    assert worse(8, 15) == {"worse answers"}


def test_how_much_worse_is_a_gap_in_the_reduction(tmp_path):
    url = str(tmp_path / "results.db")
    paired_night(url, 0, "a", "b", 1, values=lambda rng: rng.choice([(100, 190), (0, 100)]))  # from a distance of 1,000
    assert set(compare(url=url).cases.worse) == {"worse answers: 10.00% on average"}


def test_paired_and_plain_sweeps_of_one_experiment_keep_their_own_histories(tmp_path):
    url = str(tmp_path / "results.db")
    first, paired, last = night(url, 0), paired_night(url, 0, "a", "b", 1.5), night(url, 1)
    assert compare(new=last, url=url).base == (first,)
    assert compare(new=paired, url=url).regression
    assert not compare(paired - 1, paired, url=url, min_effect=2).regression


@pytest.mark.parametrize(
    ("ratio", "rounds", "noise", "status", "said"),
    [
        (1, 20, 0.005, 0, "No regression."),
        (1, 8, 0.025, 0, "cannot be ruled out"),
        (1, 8, 0.3, 4, "cannot be ruled out"),
        (3, 2, 0.005, 4, "No slowdown of any size can be ruled out"),
        (3, 5, 0.005, 1, "Regression in dp."),
    ],
)
def test_nothing_passes_that_is_not_decided(ratio, rounds, noise, status, said, cli):
    paired_night("results.db", 1, "a", "b", ratio, rounds=rounds, noise=noise)
    printed = cli("compare", 1, 2, expect=status).out
    assert (said in printed, "No regression" in printed) == (True, said == "No regression.")
