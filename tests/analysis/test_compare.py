"""Regression verdicts, on seeded synthetic timings."""

import json

import pytest
from samples import measured, night, record, store

from sdipt.analysis import compare, table
from sdipt.analysis.regressions import comparison


@pytest.fixture
def db(tmp_path):
    return str(tmp_path / "results.db")


def accused(found):
    return set(found.cases.solver[found.cases.regression])


def test_unchanged_code_raises_no_alarm_on_a_machine_whose_speed_drifts(db):
    night(db, 0)
    found = [compare(1, night(db, seed, machine=(1, 1.5)[seed % 2]), url=db) for seed in range(1, 11)]
    assert not any(each.regression for each in found)
    assert set(found[1].cases.verdict) == {"unchanged"}


def test_a_planted_slowdown_is_caught_and_only_its_solver_is_named(db):
    for seed in range(6):
        solver = ("core", "dp", "greedy")[seed % 3]
        found = compare(night(db, 100 + seed), night(db, seed, {solver: 1.2}), url=db)
        assert accused(found) == {solver}
        assert all(row.low < 1.2 < row.high for row in found.cases.itertuples() if row.solver == solver)


def test_the_four_verdicts_and_the_exit_status(url, cli):
    night(url, 0, tag="before")
    night(url, 1, {"dp": 1.5, "core": 0.5, "greedy": 1.02}, tag="after")
    night(url, 2, {"dp": 1.5}, instances=2)
    found = json.loads(cli("compare", "before", "after", "--db", url, "--json", expect=1).out)
    verdicts = {(case["solver"], case["verdict"]) for case in found["cases"]}
    assert verdicts == {("dp", "slower"), ("core", "faster"), ("greedy", "unchanged")}
    assert "0 slower, 0 faster, 0 unchanged, 6 inconclusive. No regression" in cli("compare", 1, 3, "--db", url).out
    assert "No regression" in cli("compare", 1, 2, "--db", url, "--min-effect", 0.8).out


@pytest.mark.parametrize(
    ("solver", "change", "complaint"),
    [
        ("dp", {"distance": 2**60 - 1}, "changed optima: 1"),
        ("dp", {"work": 200}, "more work: 1.04x"),
        ("dp", {"status": "timeout", "distance": None, "reduction": None, "seconds": None}, "new failures: 1"),
        ("dp", {"status": "skipped", "distance": None, "reduction": None, "seconds": None}, "new failures: 1"),
        ("core", {"status": "feasible"}, "new failures: 1"),
        ("greedy", {"distance": 2**60 + 10}, "worse answers: 1"),
        ("greedy", {"reduction": 2**60 - 10}, "worse answers: 1"),
    ],
)
def test_a_change_in_one_run_is_caught_without_statistics(db, solver, change, complaint):
    night(db, 0)
    night(db, 0, edit=lambda run, n, i: run._replace(**change) if (run.key.solver, n, i) == (solver, 100, 3) else run)
    cases = compare(1, 2, url=db).cases
    assert cases[cases.regression][["solver", "n", "worse"]].values.tolist() == [[solver, 100, complaint]]


def test_times_on_other_hardware_are_inconclusive(db):
    found = compare(night(db, 0), night(db, 1, {"dp": 3}, hardware="other"), url=db)
    assert (set(found.cases.verdict), found.regression) == ({"inconclusive"}, False)
    assert any("different hardware" in note for note in found.notes)


def test_waiting_counts_against_one_solver_but_not_against_all(db):
    def waiting(*solvers):
        def edit(run, n, i):
            longer = run._replace(seconds=2 * run.seconds, wall_times=f"[{2 * run.seconds}]")
            return longer if run.key.solver in solvers else run

        return edit

    night(db, 0)
    assert accused(compare(1, night(db, 1, edit=waiting("dp")), url=db)) == {"dp"}
    assert accused(compare(1, night(db, 2, edit=waiting("dp", "core", "greedy")), url=db)) == set()


def test_a_regression_is_reported_every_night_until_it_is_accepted(db, cli):
    night(db, 0, code_version="0.1 old")
    assert "is the first of experiment test" in cli("compare", "--history").out
    night(db, 1, code_version="0.1 old")
    night(db, 2, {"dp": 0.1}, hardware="other")
    night(db, 3, {"dp": 0.1}, name="other")
    night(db, 4, {"dp": 0.1}, state="stopped")
    for seed in range(5, 11):
        night(db, seed, {"dp": 1.4}, code_version="0.1 new")
    assert "against sweeps 1, 2: 2 slower" in cli("compare", "--history", expect=1).out
    changes = table("changes", url=db)
    assert changes[["sweep", "code_version", "solver"]].values.tolist() == [[6, "0.1 new", "dp"]] * 2
    assert list(changes.ratio) == pytest.approx([1.4, 1.4], rel=0.05)
    cli("accept")
    night(db, 11, {"dp": 1.4})
    assert "Sweep 12 against sweep 11" in cli("compare", "--history").out
    cli("accept", 11, "--undo")
    cli("compare", "--history", expect=1)


def test_a_gain_starts_a_new_baseline_for_its_case_alone(db):
    for seed, (dp, core) in enumerate([(4, 1), (4, 1), (4, 1), (1, 3), (2, 1)]):  # the gain comes with a regression
        night(db, seed, {"dp": dp, "core": core})
    found = compare(url=db)
    assert dict(zip(found.cases.solver, found.cases.verdict, strict=True)) == {
        "core": "unchanged",
        "dp": "slower",
        "greedy": "unchanged",
    }
    assert "Sweep 4 gained in 2 cases, so the baseline of each starts there." in found.notes


def test_a_slowdown_never_becomes_the_baseline_by_age_or_by_being_unproved(db):
    night(db, 0)
    for seed in range(1, 35):
        night(db, seed, {"dp": 1.5}, instances=2 if seed < 5 else 12)
    assert accused(compare(url=db)) == {"dp"}


def plain(db, seed, slow=None, machine=1.0, **changes):
    """Store a night without timing.reference."""

    def edit(run, n, i):
        return run._replace(**{name: change(run) if callable(change) else change for name, change in changes.items()})

    return night(db, seed, slow, machine, edit=edit, identity={"timing": {"reference": False}})


ALL = ("core", "dp", "greedy")


@pytest.mark.parametrize(
    ("slow", "machine", "recorded", "verdicts"),
    [
        (None, 1.5, True, {"inconclusive"}),
        (dict.fromkeys(ALL, 1.5), 1 / 1.5, True, {"slower"}),  # which only a faster machine hides
        (dict.fromkeys(ALL, 2), 1.3, True, {"slower"}),
        (dict.fromkeys(ALL, 2), 1, False, {"inconclusive"}),
        (dict.fromkeys(ALL, 20), 1, False, {"slower"}),
        ({"dp": 2}, 1.5, False, {"slower", "inconclusive"}),
    ],
)
def test_a_common_shift_counts_only_where_drift_cannot_explain_it(db, slow, machine, recorded, verdicts):
    found = compare(
        plain(db, 0, **{} if recorded else {"reference_seconds": None}), plain(db, 1, slow, machine), url=db
    )
    assert set(found.cases.verdict) == verdicts
    said = any("cannot be told from the machine's drift" in note for note in found.notes)
    assert said == ("inconclusive" in verdicts and machine >= 1)


def test_a_solver_that_watches_a_clock_is_not_slower_on_a_faster_machine(db):
    fixed = {"wall_times": "[0.01]", "cpu_times": "[0.01]"}
    found = compare(plain(db, 0, **fixed), plain(db, 1, machine=1 / 1.5, **fixed), url=db)
    assert (found.regression, set(found.cases.ratio)) == (False, {1})


def test_time_spent_waiting_for_a_core_is_no_slowdown(db):
    waited = {"own_times": lambda run: run.wall_times}
    waited["wall_times"] = lambda run: f"[{run.seconds * (2 if run.key.solver == 'dp' else 1)}]"
    assert not compare(plain(db, 0), plain(db, 1, **waited), url=db).regression


@pytest.mark.parametrize(
    ("before", "after", "flags", "verdict"),
    [
        (50, 60, [], "more"),
        (60, 50, [], "less"),
        (500, 520, [], "unchanged"),
        (500, 520, ["--memory-effect", 0.02], "more"),
        (0, 4, [], "unchanged"),
        (0, 4, ["--memory-floor", 1], "more"),
    ],
)
def test_memory_must_pass_both_its_threshold_and_its_floor(db, cli, before, after, flags, verdict):
    sweeps = [plain(db, 0, peak_memory_mb=megabytes) for megabytes in (before, after)]
    found = json.loads(cli("compare", *sweeps, "--json", *flags, expect=int(verdict == "more")).out)
    assert {case["memory_verdict"] for case in found["cases"]} == {verdict}


def test_memory_that_another_version_measured_is_not_compared(db):
    for code, megabytes in (("old", 50), ("new", 500)):
        night(
            db,
            0,
            edit=lambda run, n, i, mb=megabytes: run._replace(peak_memory_mb=mb),
            identity={"code": {"sdipt": code}},
        )
    found = compare(1, 2, url=db)
    assert (set(found.cases.memory_verdict), found.regression) == ({"inconclusive"}, False)
    assert any("Memory is not compared with sweep 1" in note for note in found.notes)


def test_a_users_counter_is_judged_only_if_it_is_named(db, cli):
    for found in (1, 50):
        run = record(
            "mine", distance=1, seconds=1, work=100 + found, work_counts=json.dumps({"nodes": 100, "found": found})
        )
        store(db, [measured("a", [run])], config={"solver": {"mine": {"function": "mine.py:solve"}}})
    assert (
        "The counter found of mine grew (50.00x). If less of it is better, pass --work found."
        in cli("compare", 1, 2).out
    )
    assert "more work" not in cli("compare", 1, 2, "--work", "nodes").out
    assert "more work: 50.00x in found" in cli("compare", 1, 2, "--work", "nodes", "--work", "found", expect=1).out


def test_names_stay_text_in_markdown(db, cli, tmp_path):
    for _ in range(2):
        store(db, [measured("a", [record("a|<b>*c*", distance=1, seconds=1)])])
    cli("compare", 1, 2, "--out", "verdict.md", "--out", "verdict.json")
    assert r"| a\|\<b\>\*c\* |" in (tmp_path / "verdict.md").read_text()
    assert json.loads((tmp_path / "verdict.json").read_text())["cases"][0]["high"] is None


def test_what_cannot_be_compared_is_refused(db, cli):
    store(db, [measured("a", [record("dp", distance=1, seconds=1)])])
    store(db, [measured("a", [record("dp", distance=2, seconds=1)], digest="another tree")])
    store(db, [], state="stopped")
    for arguments, message in [
        ((1, 2), "share no run"),
        ((3, 1), "share no run"),
        (("--history",), "no runs yet"),
        ((1, 9), "no sweep 9"),
        ((1,), "BASE NEW"),
        ((1, 1, "--min-effect", -1), "minimum effect"),
        ((1, 1, "--memory-floor", 0), "--memory-floor"),
        ((1, 1, "--memory-effect", "nan"), "--memory-effect"),
        ((1, 1, "--out", "results.db"), "unknown file type"),
    ]:
        assert message in cli("compare", *arguments, expect=2).err


def test_a_slowdown_that_creeps_in_is_found_against_the_first_sweep_until_it_is_accepted(db, cli):
    for seed in range(16):
        night(db, seed, {"dp": 1.025 ** min(seed, 8)})
    assert [accused(compare(new=new, url=db)) for new in (3, 16)] == [set(), {"dp"}]
    regressed = {new for new in range(2, 16) if compare(new=new, url=db).regression}
    assert [regressed & set(compare(new=new, url=db).base) for new in (9, 12, 16)] == [set()] * 3
    cli("accept", "--db", db)
    assert not compare(new=night(db, 20, {"dp": 1.025**8}), url=db).regression


def test_a_long_history_is_read_only_where_it_matters(db, monkeypatch):
    """Only the gain of night 5 shows that the later ones are slower."""
    for seed in range(30):
        night(db, seed, {"dp": 0.5} if seed == 4 else None, instances=48)
    read, load_side = [], comparison.load_side
    monkeypatch.setattr(comparison, "load_side", lambda *a, **k: read.append(a[1].id) or load_side(*a, **k))
    assert accused(compare(url=db)) == {"dp"}
    assert (5 in read, len(read) < 12) == (True, True)


@pytest.mark.parametrize(
    ("repeats", "first", "verdict", "worse"), [(1, 2, "unchanged", True), (0.01, 1, "unchanged", False)]
)
def test_a_cache_neither_hides_a_slowdown_nor_passes_for_a_gain(db, repeats, first, verdict, worse):
    night(db, 0, edit=lambda run, *_: run._replace(first_seconds=run.seconds))
    slow = dict.fromkeys(["dp", "core", "greedy"], repeats)
    night(db, 1, slow, edit=lambda run, *_: run._replace(first_seconds=run.seconds * first / repeats))
    cases = compare(1, 2, url=db).cases
    assert (set(cases.verdict), set(cases.regression)) == ({verdict}, {worse})
