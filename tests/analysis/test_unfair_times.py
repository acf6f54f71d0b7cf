"""No winner is named from times that version 0.1.0 found to be those of remembered answers."""

import pytest
from samples import measured, night, record, store

from sdipt.analysis import compare, table


@pytest.fixture
def url(tmp_path):
    return str(tmp_path / "results.db")


def sweep(url, notice):
    """``memo`` is by far the fastest and gives the worst answers. One of its runs has no notice."""
    config = {"solver": {name: {"function": "f.py:f"} for name in ("memo", "plain", "slow")}}
    figures = {"memo": (1e-5, 10), "plain": (0.02, 20), "slow": (0.1, 20)}

    def run(solver, i):
        (seconds, reduction), flag = figures[solver], notice and solver == "memo" and i > 0
        answer = {"distance": 99 - reduction, "reduction": reduction, "cost": 1}
        return record(solver, status="feasible", remembered=flag, seconds=seconds * (1 + i / 50), **answer)

    return store(url, [measured(f"i{i}", [run(name, i) for name in figures]) for i in range(12)], config=config)


def test_a_solver_that_remembers_neither_wins_nor_loses_on_time(url, cli):
    fair, noticed = sweep(url, False), sweep(url, True)
    assert list(table("winners", fair, url=url).fastest_approximate) == ["memo"]
    assert list(table("winners", noticed, url=url).fastest_approximate) == ["plain"]
    assert list(table("ranking", noticed, url=url).solver) == ["plain", "slow"]
    time, quality = (table(name, noticed, url=url) for name in ("head-to-head", "head-to-head-quality"))
    assert time[["first", "second", "cases", "faster"]].to_numpy().tolist() == [
        ["memo", "plain", 0, "neither"],
        ["memo", "slow", 0, "neither"],
        ["plain", "slow", 12, "plain"],
    ]
    assert list(quality.better) == ["plain", "slow"]
    assert "memo may remember answers, so the times of 11 runs" in cli("status", noticed, "--db", url).out
    cli("report", noticed, "--db", url)
    with open("report.html") as page:
        assert "memo may remember answers from one solve to the next" in page.read()


def test_a_night_on_which_a_solver_begins_to_remember_is_not_called_faster(url):
    night(url, 1)
    night(url, 2, {"dp": 0.01}, edit=lambda run, *_: run._replace(remembered=True) if run.key.solver == "dp" else run)
    found = compare(1, 2, url=url)
    assert set(found.cases.query("solver == 'dp'").verdict) == {"inconclusive"}
    assert "dp may remember its answers, so the times of such runs are not compared." in found.notes
