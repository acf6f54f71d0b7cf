"""What must hold of the verdicts on any results, tried on seeded made-up ones."""

import random

import numpy as np
import pandas as pd
import pytest
from studies import page_text, run, said, study_of, sweep
from support import trials

from sdipt.analysis.report.page import write_report
from sdipt.analysis.runs import against_best, by_trial
from sdipt.analysis.studies.comparison_rule import fields
from sdipt.analysis.studies.head_to_head import Verdicts
from sdipt.analysis.tables import TABLES

NAMES = ["a", "b", "c", "d"]
PROBLEMS = ["sdipt-ue-h", "mcsdipt-un"]
SEEDS = [*range(4), *trials(*range(4, 12))]


@pytest.fixture
def url(tmp_path):
    return str(tmp_path / "results.db")


def made_up(seed, names=NAMES, extra=lambda problem, runs: []):
    """Give solvers that differ a little or much in time, in growth and in quality, and that fail now and then."""
    rng = random.Random(seed)
    traits = [
        (rng.choice([1, 1.03, 1.3, 3]), rng.choice([1, 1, 1.4]), rng.choice([0, 2, 40]), rng.choice([0, 0, 0.2]))
        for _ in names
    ]

    def runs_of(i, n):
        rng, runs = random.Random(f"{seed} {i} {n}"), []
        for problem, sign in zip(PROBLEMS, (-1, 1), strict=True):
            own = []
            for name, (slow, power, error, risk) in zip(names, traits, strict=True):
                seconds = slow * (n / 100) ** power * rng.lognormvariate(0, 0.1)
                outcome = rng.choice(["timeout", "crashed", "skipped", "cut off"]) if rng.random() < risk else seconds
                own.append(run(name, outcome, 1000 + sign * rng.randint(0, error), problem))
            runs += [*own, *extra(problem, own)]
        return runs

    return {"runs_of": runs_of, "count": 12, "sizes": (10, 1000)}


def verdicts(study, rename=None):
    """Give all that names or orders solvers, in a form that does not depend on their order."""

    def named(cell):
        return frozenset((rename or {}).get(name, name) for name in cell.split(" and "))

    found = {}
    for name, winner in (("head-to-head", "faster"), ("head-to-head-quality", "better")):
        for row in study[name].to_dict("records"):
            key = name, row["problem"], named(row["first"]) | named(row["second"])
            found[key] = named(row[winner]), row["note"], row["cases"], row["ties"], f"{row['p_corrected']:.9g}"
    for row in study["winners"].itertuples():
        found["winners", row.problem] = named(row.fastest_approximate), named(row.closest_approximate)
    for row in study["ranking"].dropna(subset="rank").itertuples():
        found["rank", row.problem, named(row.solver)] = row.rank, f"{row.slowdown:.9g}"
    found["reversals"] = {
        (row.problem, row.where, named(row.faster), named(f"{row.first} and {row.second}"))
        for row in study["reversals"].itertuples()
    }
    return found


@pytest.mark.parametrize("seed", SEEDS)
def test_renaming_and_reordering_solvers_changes_no_verdict(url, seed):
    others = ["zeta", "Mu", "alpha", "k9"]
    grid = made_up(seed, others)
    sweep(url, **made_up(seed))
    sweep(url, **grid | {"runs_of": lambda i, n: grid["runs_of"](i, n)[::-1]})
    with study_of(url, 1) as before, study_of(url, 2) as after:
        assert verdicts(after, dict(zip(others, NAMES, strict=True))) == verdicts(before)
        assert set(before["head-to-head"].faster) > {"neither"}


@pytest.mark.parametrize("seed", SEEDS)
def test_two_copies_of_one_solver_tie(url, seed):
    sweep(url, **made_up(seed, extra=lambda _, runs: [runs[0]._replace(key=runs[0].key._replace(solver="copy"))]))
    with study_of(url, pair=("a", "copy")) as study:
        assert (
            study["head-to-head"][["wins", "losses", "faster", "note"]].to_numpy().tolist()
            == [[0, 0, "neither", "a tie"]] * 2
        )
        assert study["head-to-head-quality"].empty
        assert set(study["ranking"].query("solver in ('a', 'copy')").groupby("problem")["rank"].nunique()) == {1}
        cells = study["winners"][["fastest_approximate", "closest_approximate"]].to_numpy().ravel()
        assert {len({"a", "copy"} & set(cell.split(" and "))) for cell in cells} <= {0, 2}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_solver_that_refuses_everything_changes_nothing_among_the_others(url, seed):
    sweep(url, **made_up(seed))
    sweep(
        url, **made_up(seed, extra=lambda problem, _: [run("0", "skipped", problem=problem, trial=t) for t in (0, 1)])
    )
    with study_of(url, 1) as before, study_of(url, 2) as after:
        for name in TABLES.keys() - {"results", "history", "changes"}:
            ours, theirs = (study[name].drop(columns="run", errors="ignore") for study in (after, before))
            if name == "best-known":  # each names the other sweep
                assert {*ours.pop("sweep")} <= {1}
                assert {*theirs.pop("sweep")} <= {2}
            ours = ours[~ours.filter(["solver", "first", "second"]).eq("0").any(axis=1)].reset_index(drop=True)
            pd.testing.assert_frame_equal(ours, theirs, check_dtype=False, check_index_type=False, obj=name)
    assert said(url, 2) == said(url, 1)


@pytest.mark.parametrize("seed", SEEDS)
def test_negated_objectives_with_the_other_sense_change_nothing(url, seed):
    sweep(url, **made_up(seed))
    with study_of(url) as study, study_of(url) as turned:
        runs = turned.runs
        runs["objective"], runs["sense"] = -runs["objective"], runs["sense"].map({"min": "max", "max": "min"})
        runs[["best", "shortfall", "gap"]] = against_best(runs["objective"], runs["sense"], runs["case"])
        assert (runs["best"] == -study.runs["best"]).all()
        for name in (
            "head-to-head-quality",
            "head-to-head-where",
            "head-to-head-runs",
            "winners",
            "overview",
            "worst",
            "quality-time",
        ):
            pd.testing.assert_frame_equal(turned[name], study[name], obj=name)


def times_called(url, instances, slowdown, noise):
    """Count in 200 trials the verdicts of each kind. An instance has two budgets, which share most of their noise."""
    sweep(url, lambda i, n: [run(name, 1, budget=budget) for name in "ab" for budget in ("0.1", "0.5")], instances)
    with study_of(url) as study:
        runs = by_trial(study.runs)
    instance, second, called = runs["instance"].cat.codes, (runs["solver"] == "b").astype(int), []
    for seed in range(200):
        rng = np.random.default_rng(seed)
        logs = (rng.normal(0, 2, (instances, 1)) + noise(rng, (instances, 2)))[instance, second]
        runs["seconds"] = np.exp(logs + rng.normal(0, 0.05, len(runs))) * slowdown**second
        called.append(Verdicts(fields(runs, ["a", "b"])).time["faster"].item())
    return called


NOISES = {
    "normal": lambda rng, shape: rng.normal(0, 0.1, shape),
    "heavy tails": lambda rng, shape: 0.07 * rng.standard_t(3, shape),
}


@pytest.mark.parametrize("noise", ["normal", "heavy tails"])
def test_equal_solvers_are_seldom_called_different_and_one_that_is_a_fifth_slower_is_called_slower(url, noise):
    equal = times_called(url, 20, 1, lambda rng, shape: 5 * NOISES[noise](rng, shape))
    slower = times_called(url, 20, 1.2, NOISES[noise])
    print("called different:", 200 - equal.count("neither"), "called slower:", slower.count("a"))
    assert 0 < 200 - equal.count("neither") <= 16
    assert (slower.count("a") >= 180, slower.count("b")) == (True, 0)


@pytest.mark.parametrize("seed", [*range(8), *trials(*range(8, 30))])
def test_any_mix_of_outcomes_gets_a_report_with_no_hole_in_its_sentences(url, seed, tmp_path):
    rng = random.Random(seed)
    solvers = [
        ("auto", {}),
        ("core", {}),
        ("dp", {}),
        ("greedy", {}),
        ("mine", {"k": 1}),
        ("mine", {"k": 2}),
        ("other", {}),
    ]
    solvers = rng.sample([*solvers, ("fptas", {"epsilon": 0.1}), ("fptas", {"epsilon": 0.01})], rng.randint(1, 6))
    risks, budgets = (
        [rng.choice([0, 0, 0.3, 1]) for _ in solvers],
        rng.choice([["own"], ["0.5"], ["0.1", "own", "1.0"]]),
    )

    def runs_of(i, n):
        runs = []
        for (name, params), risk in zip(solvers, risks, strict=True):
            for problem, budget, trial in np.ndindex(2, len(budgets), 1 + (name == "other")):
                failure = rng.choice(["timeout", "crashed", "skipped", "cut off", "wrong"])
                outcome = failure if rng.random() < risk else len(name) * (n + 1) * rng.lognormvariate(-9, 0.3)
                objective = rng.choice([0, 5, 5, 7, 0.5, 2**60 + 1]) if i % 3 else 5
                steps = {"progress": "[[1e-6, 9, 1, 9], [2e-6, 8, 2, 8]]"} if outcome == "cut off" else {}
                made = run(
                    name,
                    outcome,
                    objective,
                    PROBLEMS[problem],
                    trial,
                    budgets[budget],
                    params,
                    work=n,
                    limit_value=budget + 1,
                    **steps,
                )
                runs += [made] * (rng.random() > 0.03)
        return runs

    sweep(url, runs_of, rng.choice([1, 3, 14]), rng.choice([(0,), (5, 50), (10, 20, 40, 80)]))
    with study_of(url) as study:
        write_report(study, tmp_path / "report.html")
        assert [name for name in TABLES if (study[name].filter(regex="gap$|error|^budget") < 0).any(axis=None)] == []
    sentences = said(url)
    assert len(sentences) <= 5
    assert [
        text for text in sentences if {"nan", "inf", "None", "<NA>", ""} & set(text.replace("%", " x").split(" "))
    ] == []
    assert ">nan" not in page_text(tmp_path / "report.html")
