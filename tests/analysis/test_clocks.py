"""Which time is compared, and where no winner is named, on sweeps whose truth is known."""

import re
from pathlib import Path

import pytest
from samples import measured, record, store
from studies import opening

from sdipt.analysis import table

ENTRIES = {
    "lib": {"library": "l.so:f"},
    "whole": {"library": "l.so:f", "takes": "tree"},
    "exe": {"command": ["x"]},
    "warm": {"server": ["x"]},
}


@pytest.fixture
def url(tmp_path):
    return str(tmp_path / "results.db")


def sweep(url, sizes=(100,), flag=None, **solvers):
    """Each solver has its microseconds at 100 edges: of the whole solve, of its own call, and of its overhead."""

    def run(name, scale):
        names = ("seconds", "solver_seconds", "overhead_seconds")
        times = {key: time and time * scale / 1e6 for key, time in zip(names, solvers[name], strict=False)}
        times |= {flag: True} if flag and name == "lib" else {}
        return record(name, status="feasible", distance=5, reduction=5, cost=1, **times)

    scales = [(n, i, n / 100 * (1 + i / 50)) for n in sizes for i in range(21)]
    entries = [measured(f"{n}/{i}", [run(name, scale) for name in solvers], n) for n, i, scale in scales]
    return store(url, entries, config={"solver": {name: ENTRIES[name] for name in solvers if name in ENTRIES}})


def verdict(url, *pair):
    [row] = table("head-to-head", url=url, pair=pair).to_dict("records")
    return row


def test_solvers_with_the_same_input_are_compared_by_their_own_calls(url):
    sweep(url, sizes=(100, 1000, 10000), lib=(50, 2), greedy=(20, 10))
    row = verdict(url, "lib", "greedy")
    assert (row["faster"], row["ratio"], row["clock"]) == ("lib", pytest.approx(0.2), "solver_seconds")
    assert list(table("winners", url=url).fastest_approximate) == ["lib"]
    assert table("scaling", url=url).query("n == 100").median_seconds.tolist() == pytest.approx([12e-6, 2.4e-6])
    for name in ("winners", "ranking", "profiles", "solved", "cactus", "scaling", "exponents", "head-to-head-runs"):
        assert set(table(name, url=url).clock) == {"solver_seconds"}
    assert "Times are those of the solvers' own calls" in opening(url)


@pytest.mark.parametrize("other", [{"whole": (90, 1)}, {"fptas": (90,)}], ids=["another input", "no such time"])
def test_otherwise_a_race_uses_the_whole_solve_but_a_pair_that_can_does_not(other, url):
    sweep(url, lib=(50, 2), greedy=(20, 10), **other)
    assert table("winners", url=url)[["fastest_approximate", "clock"]].to_numpy().tolist() == [["greedy", "seconds"]]
    assert [verdict(url, *pair)["faster"] for pair in (("lib", "greedy"), (*other, "greedy"))] == ["lib", "greedy"]
    assert "The column clock says which" in opening(url)


@pytest.mark.parametrize(
    ("name", "times"),
    [("exe", (2800, 1500, 3000)), ("exe", (2800,)), ("warm", (90, 30, 80)), ("exe", (900, 800, 789.8))],
)
def test_a_time_that_cannot_be_told_from_its_overhead_names_no_winner(name, times, url):
    sweep(url, greedy=(20, 10), fptas=(50_000, 50_000), **{name: times})
    row = verdict(url, name, "greedy")
    assert [row[key] for key in ("faster", "wins", "ties", "losses", "undecided")] == ["neither", 0, 0, 0, 21]
    assert row["ratio"] != row["ratio"]
    assert verdict(url, name, "fptas")["faster"] == name
    assert list(table("winners", url=url).fastest_approximate) == [""]
    assert table("ranking", url=url).set_index("solver")["rank"].isna().to_dict() == {"greedy": 0, "fptas": 0, name: 1}
    assert set(table("profiles", url=url).solver) == {"greedy", "fptas"}
    assert re.search(f"The time of {name} cannot be told from .* Plug it in as a library", opening(url))


def test_a_command_that_is_slower_than_its_overhead_explains_is_called_slower_by_the_least_ratio(url, cli):
    sweep(url, exe=(101_000, 100_000, 40_000), greedy=(20, 10))
    row = verdict(url, "exe", "greedy")
    assert (row["faster"], row["ratio"], row["undecided"]) == ("greedy", pytest.approx(6000), 0)
    assert list(table("winners", url=url).fastest_approximate) == ["greedy"]
    cli("report", "--db", url)
    assert "greedy is at least 6,000 times as fast as exe" in Path("report.html").read_text()


@pytest.mark.parametrize("idle", ["whole", "core"], ids=["another input", "another kind"])
def test_a_solver_that_refuses_everything_changes_no_clock(idle, url):
    def runs(i):
        times = {"lib": {"seconds": 5, "solver_seconds": 1}, "greedy": {"seconds": 3, "solver_seconds": 2}}
        answers = [record(name, status="feasible", distance=5, reduction=5, **own) for name, own in times.items()]
        return [*answers, record(idle, status="skipped")]

    store(url, [measured(str(i), runs(i)) for i in range(9)], config={"solver": ENTRIES})
    winners = table("winners", url=url)
    assert winners[["fastest_approximate", "clock"]].to_numpy().tolist() == [["lib", "solver_seconds"]]


def test_a_reversal_does_not_hide_that_most_cases_are_undecided(url):
    def runs(n):
        rival = {10: 1e-6, 20: 0.9, 30: 0.9, 40: 0.9, 50: 9}[n]
        times = {"exe": {"solver_seconds": 1, "overhead_seconds": 0.5}, "greedy": {"solver_seconds": rival}}
        return [record(name, status="feasible", distance=5, reduction=5, seconds=9, **times[name]) for name in times]

    entries = [measured(f"{n}/{i}", runs(n), n) for n in (10, 20, 30, 40, 50) for i in range(12)]
    store(url, entries, config={"solver": ENTRIES})
    assert (len(table("reversals", url=url)), verdict(url, "exe", "greedy")["note"]) == (2, "undecided")
    assert "The time of exe cannot be told from" in opening(url)


def test_a_rival_that_mostly_fails_loses_without_a_ratio_that_was_never_measured(url):
    def runs(i):
        answer = {"status": "feasible", "distance": 5, "reduction": 5, "seconds": 9}
        rival = record("greedy", solver_seconds=0.6, **answer) if i < 4 else record("greedy", status="crashed")
        return [record("exe", solver_seconds=1, overhead_seconds=0.5, **answer), rival]

    store(url, [measured(str(i), runs(i)) for i in range(20)], config={"solver": ENTRIES})
    row = verdict(url, "exe", "greedy")
    assert (row["faster"], row["ratio"] != row["ratio"]) == ("exe", True)
    assert "times as fast" not in opening(url)


def test_a_case_on_which_a_solver_was_not_called_is_a_tie(url):
    sweep(url, lib=(50, 0), greedy=(20, 10))
    assert verdict(url, "lib", "greedy")["ties"] == 21
    assert list(table("ranking", url=url).slowdown) == [1, 1]


@pytest.mark.parametrize(
    ("flag", "winner", "said"),
    [
        ("over_share", "greedy", "used more cores than"),
        ("took_turns", "lib", "ran more threads"),
        ("cold", "greedy", "had nothing to warm up on"),
    ],
)
def test_only_a_solver_that_was_cold_or_had_more_than_its_share_is_left_out(flag, winner, said, url, cli):
    sweep(url, flag=flag, lib=(50, 2), greedy=(20, 10), fptas=(90, 80))
    assert list(table("winners", url=url).fastest_approximate) == [winner]
    assert f"lib {said}" in opening(url)
    assert f"lib {said}" in cli("status", "--db", url).out


def test_a_long_cold_run_is_compared(url):
    sweep(url, flag="cold", lib=(6e5, 6e5), greedy=(9e5, 9e5))
    assert verdict(url, "lib", "greedy")["faster"] == "lib"


def test_whole_solves_are_raced_by_the_first_and_not_by_the_repeats(url):
    def runs(i):
        times = {
            "whole": {"seconds": 1e-6, "first_seconds": 3 + i},
            "greedy": {"seconds": 1, "first_seconds": 1 + i / 9},
        }
        return [record(name, status="feasible", distance=5, reduction=5, **own) for name, own in times.items()]

    store(url, [measured(str(i), runs(i)) for i in range(12)], config={"solver": ENTRIES})
    assert verdict(url, "whole", "greedy")["faster"] == "greedy"
