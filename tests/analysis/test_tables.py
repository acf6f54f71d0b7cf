"""The report's tables, against values worked out by hand."""

import json
import math

import pytest
from samples import measured, record, store

from sdipt.analysis import table


def timed(solver, seconds, **figures):
    if isinstance(seconds, str):
        return record(solver, status=seconds, message=f"{seconds} after 3 s")
    return record(solver, **{"distance": 1, "reduction": 1, "seconds": seconds, "cpu_seconds": seconds, **figures})


def race(url, **times):
    rows = enumerate(zip(*times.values(), strict=True))
    store(url, [measured(str(i), [timed(s, t) for s, t in zip(times, row, strict=True)]) for i, row in rows])


@pytest.fixture
def file(tmp_path):
    return str(tmp_path / "results.db")


def test_a_profile_counts_failures_against_the_solver(url):
    race(url, core=[1, 6, 2, "crashed"], dp=[2, 2, "timeout", "timeout"])
    steps = table("profiles", url=url).set_index(["solver", "tau"])["share"]
    assert steps["core"].to_dict() == pytest.approx({1: 0.5, 3: 0.75, 3 * 1.2: 0.75})
    assert steps["dp"].to_dict() == pytest.approx({1: 0.25, 2: 0.5, 3 * 1.2: 0.5})
    failures = table("failures", url=url)[["solver", "status", "runs", "cause"]].values.tolist()
    assert failures == [["dp", "timeout", 2, "timeout after 3 s"], ["core", "crashed", 1, "crashed after 3 s"]]


def test_a_quick_solver_that_times_out_ranks_below_a_slow_one_that_does_not(file):
    race(file, core=[1, 1, "timeout"], dp=[2, 32, 5])
    ranks = table("ranking", url=file)
    assert ranks[["rank", "solver", "median_seconds"]].values.tolist() == [[1, "dp", 5], [2, "core", 1]]
    assert [*ranks.solved, *ranks.fastest, *ranks.slowdown] == pytest.approx([1, 2 / 3, 1 / 3, 2 / 3, 4, 1])


def test_an_exact_solver_that_stops_short_has_not_solved_its_case(file):
    runs = [timed("core", 1, status="feasible"), timed("dp", 9), timed("greedy", 0.1, status="feasible")]
    store(file, [measured("a", runs)])
    ranks = table("ranking", url=file)[["kind", "solver", "solved"]].values.tolist()
    assert ranks == [["exact", "dp", 1], ["exact", "core", 0], ["approximate", "greedy", 1]]


def test_times_from_different_hardware_are_never_set_against_each_other(file):
    entries = [measured("a", [timed("core", 1), timed("dp", 2)], hardware="x")]
    entries += [measured("b", [timed("core", 8), timed("dp", 2)], hardware="y")]
    entries += [measured("split", [timed("core", 1)], hardware="x"), measured("split", [timed("dp", 99)], hardware="y")]
    store(file, entries)
    ranks = table("ranking", url=file)[["hardware", "solver", "runs", "slowdown"]].values.tolist()
    assert ranks == [["x", "core", 1, 1], ["x", "dp", 1, 2], ["y", "dp", 1, 1], ["y", "core", 1, 4]]


def test_the_exponent_leaves_out_a_size_with_timeouts_and_the_median_does_not(file):
    entries = [
        measured(f"{shape}{n}", [timed("dp", factor * n**1.5)], n, generator=shape)
        for shape, factor in (("star", 1e-6), ("path", 5e-6))
        for n in (100, 400, 1600)
    ]
    entries += [measured(f"big{i}", [timed("dp", t)], 6400) for i, t in enumerate([1e-9, "timeout", "timeout"])]
    store(file, entries)
    fit = table("exponents", url=file).iloc[0]
    assert [fit["from"], fit["to"], fit.exponent, fit.low, fit.expected] == pytest.approx([100, 1600, 1.5, 1.5, 2])
    assert list(table("scaling", url=file).median_seconds) == pytest.approx([0.003, 0.024, 0.192, math.inf])


def test_dp_is_fitted_against_its_budget(file):
    runs = [timed("dp", k**0.9, budget=str(1 / k), limit_value=k, work=k) for k in (10, 100, 1000)]
    store(file, [measured("a", runs)])
    assert table("exponents", url=file)[["against", "exponent"]].values.tolist() == [["K", pytest.approx(0.9)]]
    assert list(table("dp-budget", url=file).K) == [10, 100, 1000]


def scheme(status="feasible", **figures):
    return record("fptas", status=status, params='{"epsilon": 0.1}', seconds=1, **figures)


def test_ratios_are_against_the_optimum_or_else_the_best_bound(file):
    proved = [timed("dp", 1, distance=20, reduction=80), scheme(distance=21, reduction=79, bound=19)]
    # Against its bound this answer looks worse than 1.1, but nothing shows that the bound can be reached.
    bounded = [scheme(distance=60, reduction=40, bound=50)]
    covering = [timed("dp", 1, problem="mcsdipt-un", cost=50), scheme(problem="mcsdipt-un", cost=55, reduction=1)]
    store(file, [measured("a", proved + covering), measured("b", bounded)])
    rows = table("quality", url=file).set_index(["measure", "reference"])
    expected = {
        ("reduction", "optimum"): 79 / 80,
        ("distance", "optimum"): 21 / 20,
        ("cost", "optimum"): 55 / 50,
        ("reduction", "bound"): 40 / 50,
        ("distance", "bound"): 60 / 50,
    }
    assert rows.worst.to_dict() == pytest.approx(expected)
    assert (rows.broken.sum(), sorted(set(rows.guarantee))) == (0, [0.9, 1.1])


@pytest.mark.parametrize("status", ["feasible", "wrong"])
def test_a_broken_guarantee_is_found_also_in_a_run_whose_bound_was_false(file, status):
    runs = [timed("dp", 1, distance=20, reduction=80), scheme(status, distance=23, reduction=77, bound=None)]
    store(file, [measured("a", runs)])
    broken = table("broken", url=file)[["measure", "achieved", "guarantee"]].values.tolist()
    assert broken == [["distance", 1.15, 1.1]]


def test_the_papers_table_and_the_crossover(file):
    problems = ("sdipt-ue-uh", "mcsdipt-ue-uh", "sdipt-un-u", "mcsdipt-un-u")
    entries = []
    for n in (1000, 5000, 10_000, 100_000):
        for i in (1, 2, 6):
            times = {"selection": i * 1e-3, "sort": i * n / 5000 * 1e-3}
            runs = [timed(solver, t, problem=p, cost=1) for p in problems for solver, t in times.items()]
            entries.append(measured(f"{n}/{i}", runs, n))
    store(file, entries)
    paper = table("paper", url=file).set_index(["CPU ms", "source"])["100000"]
    assert [paper[f"T2 {row}", "measured"] for row in ("mean", "max", "min")] == pytest.approx([60, 120, 20])
    assert (len(paper), paper["T3 mean", "measured"], paper["T1 mean", "published"]) == (24, pytest.approx(3), 177.1)
    crossing = table("crossover", url=file).query("problem == 'sdipt-un-u'")
    assert list(crossing.ratio) == pytest.approx([5, 1, 0.5, 0.05])
    assert list(crossing.faster) == ["sort", "neither", "selection", "selection"]


def test_the_cheapest_solver_is_the_quickest_that_stays_within_each_error(file):
    def run(solver, reduction, seconds, epsilon=None, status="feasible", cells=0):
        params = json.dumps({"epsilon": epsilon} if epsilon else {})
        counts = json.dumps({"cells": cells, "comparisons": 1})
        figures = {"reduction": reduction, "distance": 10_000 - reduction, "seconds": seconds, "work_counts": counts}
        return record(solver, status=status, params=params, **figures)

    runs = [run("auto", 1000, 5.0, status="optimal"), run("greedy", 950, 0.1), run("fptas", 950, 0.2, 0.1)]
    runs += [run("fptas", 995, 1.0, 0.01, cells=9), record("fptas", status="timeout", params='{"epsilon": 0.001}')]
    store(file, [measured("a", runs)])
    rows = table("cheapest", url=file)
    assert list(rows["guaranteed"]) == ["fptas(epsilon=0.1)", "fptas(epsilon=0.01)", "auto"]
    assert rows[["epsilon", "cheapest", "fptas_seconds", "exact_seconds", "scheme_ran"]].values.tolist() == [
        [0.1, "greedy", 0.2, 5.0, 0.0],
        [0.01, "fptas(epsilon=0.01)", 1.0, 5.0, 1.0],
        [0.001, "auto", float("inf"), 5.0, 1.0],
    ]


@pytest.mark.parametrize(
    ("sizes", "fitted", "note"),
    [
        ((16, 200, 2000), None, "fixed cost"),
        ((16, 2000, 10**5, 10**6, 10**7), 10**5, ""),
        ((10**5, 10**6), None, "3 sizes"),
    ],
)
def test_no_exponent_is_fitted_where_the_cost_of_a_call_dominates(file, sizes, fitted, note):
    store(file, [measured(str(n), [timed("sort", 5e-5 + 1e-8 * n)], n) for n in sizes])
    fit = table("exponents", url=file).iloc[0]
    assert note in fit.note
    assert (fit["from"], round(fit.exponent, 1)) == (fitted, 1.0) if fitted else math.isnan(fit.exponent)


def test_no_exponent_is_fitted_to_survivors(file):
    times = {
        (g, n): "skipped" if (g, n) == ("path", 1000) else n / 1e4 for g in ("star", "path") for n in (10, 99, 1000)
    }
    store(file, [measured(f"{g}{n}", [timed("exhaustive", t)], n, generator=g) for (g, n), t in times.items()])
    fit = table("exponents", url=file).iloc[0]
    assert (math.isnan(fit.exponent), "from 1,000 edges some runs are unsolved" in fit.note) == (True, True)
