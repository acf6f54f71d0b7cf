"""Best known values, several sweeps in one report, ``--where``, and counters as columns."""

import json
from dataclasses import replace

import pandas as pd
import pytest
from samples import measured, night, store
from studies import opening, page_text, run

from sdipt import InputError
from sdipt.analysis import compare, table, write_report
from sdipt.analysis.report.origins import origins, unlike_conditions
from sdipt.analysis.tables import Study
from sdipt.storage import load
from sdipt.storage.database import Database
from sdipt.storage.provenance import Dependencies, Provenance
from sdipt.storage.reusable import for_reuse
from sdipt.storage.sweeps import find_sweep, find_sweeps, update_sweep

OWN = {"solver": {"mine": {"function": "m.py:f"}}, "limits": {"seconds": 50}}


@pytest.fixture
def db(tmp_path):
    return str(tmp_path / "results.db")


def put(url, *runs, digest="a", name="i", limit=70, code="1", hardware="cpu", **changes):
    entry = measured(name, [one._replace(limit_value=limit) for one in runs], digest=digest, hardware=hardware)
    provenance = Provenance("/", {"solver.mine": Dependencies({"f": code}), "solver.dp": Dependencies({})})
    return store(url, [entry], **{"config": OWN, "provenance": provenance, **changes})


def ratio(url, *sweeps, measure="reduction", **options):
    rows = table("quality", sweeps, url=url, **options).query("measure == @measure")
    return {row.solver: (row.reference, pytest.approx(row.worst)) for row in rows.itertuples()}


def about(url, sweeps, sentences):
    with Database(url) as database:
        return list(sentences(Study(database, find_sweeps(database, sweeps))))


def reusing(url, old, solvers, entries, **changes):
    """Store a sweep that reuses some solvers' runs."""
    with Database(url) as database:
        copies = [entry for chunk in for_reuse(database, find_sweep(database, old)) for entry in chunk]
    copies = [replace(entry, runs=[one for one in entry.runs if one.key.solver in solvers]) for entry in copies]
    return store(url, copies + entries, **changes)


def test_the_optimum_of_another_sweep_is_the_reference_and_no_row_changes(url):
    put(url, run("dp", 1.0, 1000), name="another name")
    put(url, run("mine", 1.0, 983))
    before = load(url)
    assert ratio(url, 2) == {"mine": ("optimum", 0.983)}
    assert table("worst", 2, url=url)["gap"].tolist() == [pytest.approx(0.017)]
    known = table("best-known", 2, url=url)
    assert known[["reference", "value", "sweep", "solver"]].to_numpy().tolist() == [
        ["best answer", 9000, 1, "dp"],
        ["best bound", 9000, 1, "dp"],
    ]
    assert about(url, 2, origins) == [
        ("For 1 question, the best known answer or bound is from sweep 1 (dp).", "best-known", None)
    ]
    pd.testing.assert_frame_equal(load(url), before)
    assert table("best-known", 1, url=url).empty


@pytest.mark.parametrize(
    "other",
    [{"digest": "b"}, {"limit": 71}, {"problem": "sdipt-un"}, {"status": "wrong"}],
    ids=lambda other: next(iter(other)),
)
def test_another_question_or_a_wrong_run_is_no_reference(db, other):
    of_run = {key: other[key] for key in other.keys() & {"problem", "status"}}
    put(db, run("dp", 1.0, 1000, **of_run), **{key: other[key] for key in other.keys() - of_run.keys()})
    put(db, run("mine", 1.0, 983))
    assert ratio(db, 2) == {"mine": ("best answer", 1.0)}


@pytest.mark.parametrize(("content", "reference"), [("same", "optimum"), ("edited", "best answer")])
def test_a_file_is_one_instance_with_or_without_its_upper_bounds(db, content, reference):
    for solver, digest, sha in (("dp", "with upper", "same"), ("mine", "without", content)):
        entry = measured("t.csv", [run(solver, 1.0, limit_value=7)], generator="file", digest=digest)
        store(db, [entry], config=OWN, identity={"code": {"instance source t.csv": sha}})
    assert ratio(db, 2)["mine"][0] == reference


def test_the_answer_and_the_bound_may_come_from_different_sweeps(db):
    put(db, run("greedy", 1.0, 110, "mcsdipt-ue-h", bound=100))
    put(db, run("fptas", 1.0, 105, "mcsdipt-ue-h", bound=90))
    put(db, run("core", 1.0, 130, "mcsdipt-ue-h"))  # its claim of an optimum is beaten
    put(db, run("mine", 1.0, 120, "mcsdipt-ue-h"))
    assert ratio(db, 4, measure="cost") == {"mine": ("bound", 1.2)}
    assert table("best-known", 4, url=db)[["value", "sweep"]].to_numpy().tolist() == [[105, 2], [100, 1]]
    assert table("worst", 4, url=db)["gap"].tolist() == [pytest.approx(15 / 105)]


def test_a_greater_shortest_distance_is_the_better_one(db):
    put(db, run("dp", 1.0, 40, "mspit-un", distance=50))
    put(db, run("mine", 1.0, 30, "mspit-un", distance=40))
    assert ratio(db, 2) == {"mine": ("optimum", 0.75)}


def test_an_optimum_that_another_sweep_beats_by_one_in_2_to_the_62_raises_the_alarm(db):
    put(db, run("mine", 1.0, 2**62 + 1, distance=2**61 - 1))
    put(db, run("dp", 1.0, 2**62, distance=2**61), run("greedy", 1.0, 2**62, distance=2**61))
    assert "1 answer from dp proved wrong." in opening(db)
    assert f"but mine reached {2**61 - 1} in sweep 1" in table("failures", url=db)["cause"][0]
    assert table("worst", url=db)["gap"].tolist() == [2.0**-62]
    assert load(db, 2)["status"].tolist() == ["optimal", "feasible"]


def test_a_solver_that_a_condition_leaves_out_is_still_the_reference(db):
    put(db, run("dp", 1.0, 1000), run("mine", 1.0, 900))
    assert ratio(db, 1, where="solver=mine") == {"mine": ("optimum", 0.9)}


def test_two_versions_of_a_solver_get_labels_and_one_version_is_counted_once(db, tmp_path):
    put(db, run("dp", 1.0, 1000), run("mine", 1.0, 900), tag="first")
    put(db, run("dp", 2.0, 1000), run("mine", 1.0, 950), code="2")
    put(db, run("mine", 1.0, 940), code="2", name="j", digest="b")
    assert ratio(db, 1, 2) == {"mine@first": ("optimum", 0.9), "mine@sweep2": ("optimum", 0.95)}
    times = table("scaling", [1, 2, 3], url=db).set_index("solver")
    assert times["runs"].to_dict() == {"dp": 1, "mine@first": 1, "mine@sweep2": 2}
    assert times.loc["dp", "median_seconds"] == 2.0
    assert len(table("head-to-head", ["first", 2], url=db, pair=("mine@sweep2", "mine@first"))) == 1
    assert len(table("results", [1, 2], url=db)) == 4
    write_report(tmp_path / "r.html", [1, 2, 3], url=db)
    text = page_text(tmp_path / "r.html")
    assert (
        "mine changed between the sweeps (f): mine@first is that of sweep 1 and mine@sweep2 is that of sweep 2 and 3"
        in text
    )
    assert "Left out, since a later sweep repeats them: 1 run." in text


def test_two_instances_of_one_name_are_two_questions(db):
    put(db, run("dp", 1.0, 1000))
    put(db, run("mine", 1.0, 500), digest="b")
    assert ratio(db, 1, 2) == {"mine": ("best answer", 1.0)}


@pytest.mark.parametrize("unlike", [{"hardware": "other"}, {"identity": {"threads": 4}}], ids=["hardware", "threads"])
def test_sweeps_on_other_hardware_or_threads_are_not_raced_and_lose_no_run(db, unlike):
    put(db, run("dp", 1.0), run("core", 1.0))
    put(db, run("dp", 9.0), run("mine", 1.0), **unlike)
    pairs = table("head-to-head", [1, 2], url=db).query("cases > 0")[["first", "second"]]
    assert sorted(map(sorted, pairs.to_numpy().tolist())) == [["core", "dp@sweep1"], ["dp@sweep2", "mine"]]
    assert "The sweeps ran on different hardware or threads," in " ".join(about(db, [1, 2], unlike_conditions))


def test_reused_times_of_another_machine_are_named_and_not_raced(db):
    put(db, run("dp", 1.0), hardware="old")
    reusing(db, 1, {"dp"}, [measured("i", [run("mine", 9.0)], digest="a")], config=OWN)
    assert "The reused runs of dp were timed on another kind of machine than the new runs (old)" in opening(db)
    assert not table("head-to-head", url=db)["cases"].any()


@pytest.mark.parametrize(("method", "cases"), [("first solve", 1), ("tight loop", 0), ("repeats", 0)])
def test_times_of_two_methods_are_never_set_against_each_other(db, method, cases):
    put(db, run("dp", 1.0, solver_seconds=0.5, timing_method=method))
    put(db, run("core", 9.0, solver_seconds=0.1))
    assert table("head-to-head", [1, 2], url=db)["cases"].sum() == cases
    assert ("timed by different methods" in " ".join(about(db, [1, 2], unlike_conditions))) == (not cases)


def test_a_reused_run_is_no_new_night(db):
    night(db, 1)
    night(db, 2)
    everything = reusing(db, 2, {"core", "dp", "greedy"}, [])
    found = compare(url=db)
    assert (found.regression, len(found.cases)) == (False, 0)
    assert "reused all its runs" in found.notes[0]
    assert "reused all its runs" in compare(2, everything, url=db).notes[0]
    slow = night(db, 4, slow={"dp": 2})
    assert compare(url=db).base == (1, 2)
    assert sorted(table("history", url=db)["sweep"].unique()) == [1, 2, slow]
    with Database(db) as database:
        update_sweep(database, everything, accepted=True)
    assert compare(url=db).base == (everything,)
    assert compare(url=db).regression


@pytest.fixture
def mixed(db):
    def runs(i):
        counts = {"work_counts": json.dumps({"moves": 2**60 + i, "a b": i})}
        return [run("dp", 1.0), run("mine", 0.5, params={"top": i % 2, "rule": "x'; --", "on": True}, **counts)]

    shapes = ["star", "path", "f(a=1,b=2)"]
    store(db, [measured(f"i{i}", runs(i), 10**i, generator=shapes[i % 3]) for i in range(6)], config=OWN)
    return db


@pytest.mark.parametrize(
    ("where", "instances", "runs"),
    [
        ("generator=star,path", [0, 1, 3, 4], 8),
        ("generator = f(a=1,b=2), star", [0, 2, 3, 5], 8),
        (["generator!=star", "n>=1e3"], [4, 5], 4),
        (["n<100", "generator=star,f(a=1,b=2)", "status!=wrong"], [0], 2),
        ("n<100", [0, 1], 4),
        ("budget_fraction==0.5", range(6), 12),
        ("param.top=1", [1, 3, 5], 3),
        ("param.top!=1", range(6), 9),
        ("param.top=", range(6), 6),
        ("param.on=True", range(6), 6),
        ("param.rule=x'; --", range(6), 6),
        (f"count.moves={2**60 + 1}", [1], 1),
        (f"count.moves>{2**60 + 3}", [4, 5], 2),
        ("cut_off=false", range(6), 12),
    ],
)
def test_conditions_choose_the_same_runs_in_rows_and_in_tables(mixed, where, instances, runs):
    rows = load(mixed, where=where)
    assert (sorted(rows["instance"].unique()), len(rows)) == ([f"i{i}" for i in instances], runs)
    assert table("scaling", url=mixed, where=where)["runs"].sum() == runs


@pytest.mark.parametrize(
    ("where", "said"),
    [
        (["genrator=star"], "Did you mean 'generator'?"),
        (["count.move>1"], "Did you mean 'count.moves'?"),
        (["generator=star", "n=10", "solver=dp"], "no run meets the condition 'n=10'. In the 4 runs that meet"),
        (["generator=star' OR '1'='1"], "generator is f(a=1,b=2), path, star."),
        (["solver=dp,mien"], "unknown solver 'mien'. Did you mean 'mine'?"),
        (["generator!=stra"], "unknown generator 'stra'. Did you mean 'star'?"),
        (["n=ten"], "'ten' is no number"),
        (["solver>3"], "needs a column of numbers"),
        (["n=>3"], "a condition looks like"),
        (["star"], "a condition looks like"),
    ],
)
def test_a_bad_condition_says_what_is_wrong(mixed, cli, where, said):
    flags = [word for condition in where for word in ("--where", condition)]
    for command in (["export", "--out", "x.csv"], ["export", "--table", "quality", "--out", "x.csv"], ["report"]):
        assert said in cli(*command, "--db", mixed, *flags, expect=2).err


def test_a_history_is_only_of_a_whole_sweep(mixed):
    with pytest.raises(InputError, match="one whole sweep"):
        table("history", url=mixed, where="n>1")


def test_counters_and_parameters_are_columns_and_each_counter_is_charted(mixed, cli):
    rows = load(mixed).query("solver == 'mine'")
    assert rows["count.moves"].tolist() == [2**60 + i for i in range(6)]
    assert rows["param.top"].tolist() == [0, 1] * 3
    cli("export", "--db", mixed, "--out", "x.parquet")
    assert pd.read_parquet("x.parquet")["count.moves"].dropna().tolist() == rows["count.moves"].tolist()
    assert "param.top" not in load(mixed, where="solver=dp")
    counters = table("counters", url=mixed).query("counter == 'a b'")
    assert dict(zip(counters["n"], counters["median_count"], strict=True)) == {10**i: i for i in range(6)}
    figures = write_report("r.html", url=mixed, figures="figures", format="svg")
    assert {"count-moves.svg", "count-a_b.svg"} <= {figure.name for figure in figures}
