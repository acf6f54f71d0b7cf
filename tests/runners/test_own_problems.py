"""A user's own problem in sweeps and reports, and in every command that takes a stored run."""

import json
import math
import shutil
import sqlite3
import sys
from contextlib import closing

import pytest
from repositories import Repo
from support import ROOT, sdipt_command, trials

import sdipt
from sdipt.analysis import table
from sdipt.storage import load

PROBLEM = """
import sdipt

def make(n, rng):
    return {"values": (-rng.rand(n)).tolist(), "names": {f"item {i}" for i in range(n)}}

def evaluate(instance, question, answer):
    if len(set(answer)) != question.k:
        raise sdipt.WrongAnswer(f"it takes {len(set(answer))}, and k is {question.k}")
    return sum(instance["values"][i] for i in answer)
"""
SOLVERS = """
import time
import sdipt

def best(instance, question):
    return sorted(range(len(instance["values"])), key=instance["values"].__getitem__)[-question.k :]

def backwards(instance, question):
    return best(instance, question)[::-1]

def first(instance, question):
    return list(range(question.k))

def boasts(instance, question):
    return sorted(range(len(instance["values"])), key=instance["values"].__getitem__)[: question.k]

def too_many(instance, question):
    return list(range(question.k + 1))

def denies(instance, question):
    return None

def cheats(instance, question):
    instance["values"][:] = [100.0] * len(instance["values"])
    question.k = 1
    return [0, 1, 2] if question.k else None

def beyond(instance, question):
    return list(range(1000, 1000 + question.k))

def shuffled(instance, question, rng):
    return rng.permutation(len(instance["values"]))[: question.k]

def anytime(instance, question, report):
    report(boasts(instance, question), nodes=1)
    report.bound(-1e-6)
    report(first(instance, question), nodes=2)
    time.sleep(60)

def proves(instance, question, report):
    answer = best(instance, question)
    report.bound(sum(instance["values"][i] for i in reversed(answer)))
    return answer

def refuses(instance, question):
    raise sdipt.TooLarge("too large")
"""
PROGRAM = """
import json, sys

def solve(path):
    asked = json.load(open(path))
    values, names = asked["instance"]["values"], asked["instance"]["names"]
    assert asked["problem"] == "pick" and names == sorted(names)
    return json.dumps(sorted(range(len(values)), key=values.__getitem__)[-asked["question"]["k"] :])

if sys.argv[1] != "serve":
    print(solve(sys.argv[1]), file=open(sys.argv[2], "w"))
    sys.exit()
for request, *words in map(str.split, sys.stdin):
    path = words[0] if request == "load" else globals().get("path")
    print("answer " + solve(path) if request == "answer" else "done" if request == "solve" else "ready", flush=True)
"""
LUCKY = "def boasts(instance, question):\n    if question.k == 3:\n        return best(instance, question)\n"
EXACT = ("best", "backwards", "boasts")
GRID = ["--config-dir", "conf", "problem=pick", "generator=values", "sizes=12", "seeds=3", "timing.repeats=1"]
QUESTION = ["instance", "problem_params"]


def write_study(folder):
    files = {"pick.py": PROBLEM, "solvers.py": SOLVERS, "program.py": PROGRAM}
    files["conf/problem/pick.yaml"] = "pick:\n  evaluate: pick.py:evaluate\n  sense: max\n  k: [3, 5]\n"
    files["conf/generator/values.yaml"] = "values:\n  function: pick.py:make\n"
    for name in (line[4:].partition("(")[0] for line in SOLVERS.splitlines() if line.startswith("def ")):
        entry = f"{name}:\n  function: solvers.py:{name}\n  problems: [pick]\n  exact: {name in EXACT}\n"
        files[f"conf/solver/{name}.yaml"] = entry
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.fixture
def study(tmp_path):
    write_study(tmp_path)
    return tmp_path


@pytest.fixture(scope="module")
def swept(tmp_path_factory, cluster):
    """A sweep on remote workers, whose code is then deleted."""
    folder = tmp_path_factory.mktemp("pick")
    write_study(code := folder / "code")
    solvers = "solver=[best,backwards,first,boasts,too_many,denies,cheats,beyond,shuffled,proves,refuses]"
    url = f"storage.url={folder}/results.db"
    done = sdipt_command("run", *GRID, solvers, "trials=2", *cluster, url, cwd=code, expect=1)
    shutil.rmtree(code)
    return folder, done, load(str(folder / "results.db"))


def of(runs, solver):
    return runs[runs["solver"] == solver].set_index(QUESTION).sort_index()


def test_each_solver_gets_the_status_that_it_deserves(swept):
    _, _, runs = swept
    statuses = runs[runs["question.k"] == 5].groupby("solver")["status"].agg(set).to_dict()
    assert statuses == {
        **{name: {"optimal"} for name in ("best", "backwards", "proves")},
        **{name: {"feasible"} for name in ("first", "shuffled")},
        **{name: {"wrong"} for name in ("boasts", "too_many", "denies", "cheats")},
        "beyond": {"unjudged"},
        "refuses": {"skipped"},
    }
    assert set(of(runs, "too_many")["message"]) == {"it takes 4, and k is 3", "it takes 6, and k is 5"}
    assert of(runs, "denies")["message"].str.contains("it claims that no answer exists, but b").all()
    assert of(runs, "beyond")["message"].str.startswith("the evaluate of the problem pick raised IndexError").all()


def test_rows_hold_the_answer_and_the_parameters_and_no_figures_of_a_tree(swept):
    best = of(swept[2], "best")
    assert len(best) == 6
    assert (best["objective"] < 0).all()
    assert set(best["sense"]) == {"max"}
    assert [len(json.loads(answer)) for answer in best["answer"]] == best["question.k"].tolist()
    assert set(best.index.get_level_values(1)) == {'{"k": 3}', '{"k": 5}'}
    assert best[["distance", "reduction", "cost", "limit_value", "budget_fraction", "weights"]].isna().all(axis=None)


def test_a_solver_cannot_change_what_evaluate_sees(swept):
    cheats, first = (of(swept[2][swept[2]["question.k"] == 3], name) for name in ("cheats", "first"))
    assert cheats["objective"].tolist() == first["objective"].tolist()


def test_trials_differ_and_an_instance_has_one_digest_in_every_process(swept):
    runs = swept[2]
    assert of(runs, "shuffled").groupby(QUESTION)["answer"].nunique().max() == 2
    assert runs.groupby("instance")["digest"].nunique().tolist() == [1, 1, 1]


@pytest.mark.long
def test_the_report_needs_none_of_the_code(swept):
    folder, _, runs = swept
    sdipt_command("report", "--out", "report.html", cwd=folder)
    page = (folder / "report.html").read_text()
    assert "The code of the problem pick failed in 6 runs" in page
    assert "instances of n = 12." in page
    overview = table("overview", url=str(folder / "results.db")).set_index("solver")
    best, first = (of(runs, name)["objective"] for name in ("best", "first"))
    assert overview["worst_gap"]["first"] == pytest.approx(((best - first) / -best).max())
    assert overview["worst_gap"][["best", "backwards", "proves"]].tolist() == [0, 0, 0]
    assert "beyond" not in overview.index
    quality = table("quality", url=str(folder / "results.db")).set_index("solver")
    assert quality["worst"]["first"] == pytest.approx(1 - overview["worst_gap"]["first"])


def test_show_needs_none_of_the_code(swept, cli):
    folder, _, runs = swept
    row = of(runs, "first").reset_index().iloc[0]
    shown = cli("show", row["run"], "--db", folder / "results.db").out
    assert "pick(k=3): your own, to maximise" in shown
    assert "answer    [0, 1, 2]" in shown
    assert "rival     objective -0." in shown
    whole = json.loads(cli("show", row["run"], "--json", "--db", folder / "results.db").out)
    assert (whole["problem"], whole["problem_params"], whole["answer"]) == ("pick", {"k": 3}, [0, 1, 2])
    refused = cli("show", of(runs, "too_many")["run"].iloc[0], "--db", folder / "results.db").out
    assert 'The question was {"k": 3}, and the answer was [0, 1, 2, 3]' in refused


@pytest.mark.long
def test_replay_and_a_bundle_use_the_source_that_was_kept(swept, tmp_path, cluster):
    folder, _, runs = swept
    run = of(runs, "too_many")["run"].iloc[0]
    assert "--stored-source" in sdipt_command("replay", run, cwd=folder, expect=2).stderr
    done = sdipt_command("replay", run, "--stored-source", "--yes", "--out", "one.json", cwd=folder, expect=1)
    assert done.stdout.count("wrong: it takes 4, and k is 3") == 2
    assert json.loads((folder / "one.json").read_text())["question"] == {"k": 3}
    refused = sdipt_command("replay", run, "--stored-source", "--yes", "--shrink", cwd=folder, expect=2)
    assert "only a tree can be shrunk" in refused.stderr
    for liar in ("boasts", "denies"):
        again = sdipt_command("replay", of(runs, liar)["run"].iloc[0], "--stored-source", "--yes", cwd=folder, expect=1)
        assert again.stdout.count("wrong: solvers disagree") == 2
    sdipt_command("bundle", 1, "--out", tmp_path / "bundle", cwd=folder)
    repeated = sdipt_command("repeat", tmp_path / "bundle", *cluster, cwd=tmp_path)
    assert f"{len(runs)} of {len(runs)} answers equal" in repeated.stdout


@pytest.mark.long
def test_a_cut_off_run_keeps_its_best_answer_and_programs_get_json(study, cluster):
    programs = [f"+solver.cmd.command=[{sys.executable},program.py]"]
    programs += [f"+solver.srv.server=[{sys.executable},program.py,serve]", "+solver.srv.warm_up_seconds=0.05"]
    solvers = ["solver=[best,first,anytime]", *programs, "problem.pick.k=4", "limits.seconds=1", "report=r.html"]
    sdipt_command("run", *GRID, *solvers, *cluster, cwd=study)
    runs = load(str(study / "results.db"))
    for name, same in (("cmd", "best"), ("srv", "best"), ("anytime", "first")):
        assert of(runs, name)["objective"].tolist() == of(runs, same)["objective"].tolist(), of(runs, name)["message"]
    anytime = of(runs, "anytime")
    assert anytime["cut_off"].all()
    assert set(anytime["bound"]) == {-1e-6}
    assert set(anytime["count.nodes"]) == {2}
    progress = table("progress", url=str(study / "results.db")).query("solver == 'anytime'")["mean_gap"]
    assert progress.is_monotonic_decreasing
    assert progress.iloc[-1] > 0
    assert "objective" in sdipt_command("show", anytime["run"].iloc[0], cwd=study).stdout.split("better answers")[1]


@pytest.mark.long
def test_a_changed_evaluate_is_another_problem(study, cluster):
    url, run = str(study / "results.db"), ["run", *GRID, "solver=[best,first]"]
    sdipt_command(*run, *cluster, cwd=study)
    assert "12 of 12 stored solutions hold" in sdipt_command("verify", cwd=study).stdout
    sdipt_command("run", *GRID, "solver=first", *cluster, cwd=study)
    assert table("overview", sweep=2, url=url)["worst_gap"].tolist() == [
        table("overview", sweep=1, url=url).set_index("solver")["worst_gap"]["first"]
    ]
    sdipt_command(*run, "sweep.reuse=1", "problem.pick.k=[3,4]", *cluster, cwd=study)
    assert load(url, 3).groupby("question.k")["reused_from"].count().to_dict() == {3: 6, 4: 0}

    edit(study / "pick.py", "return sum(", "return -50 + sum(")
    assert "in the problem pick" in sdipt_command(*run, "sweep.reuse=1", "--dry-run", *cluster, cwd=study).stdout
    checked = sdipt_command("verify", 1, cwd=study, expect=1)
    assert "The evaluate of pick differs" in checked.stderr
    sdipt_command(*run, *cluster, cwd=study)
    assert table("failures", sweep=4, url=url).empty  # the better objectives of sweep 1 refute nothing
    assert set(table("overview", sweep=[1, 4], url=url)["problem"]) == {"pick@sweep1", "pick@sweep4"}
    sdipt_command("report", 1, 4, "--out", "both.html", cwd=study)
    assert "A problem changed between the sweeps" in (study / "both.html").read_text()
    compared = sdipt_command("compare", 1, 4, cwd=study, expect=2)
    assert "problem" in compared.stderr


@pytest.mark.long
def test_a_sweep_is_extended_and_unjudged_runs_are_retried(study, cluster):
    edit(study / "pick.py", "    if len(set", "    open(FLAG)\n    if len(set")
    edit(study / "pick.py", "import sdipt", f"import sdipt\nFLAG = {str(study)!r} + '/' + 'ready'.upper()")
    run = ["run", *GRID, "solver=best"]
    assert "unjudged" in sdipt_command(*run, "report=none.html", *cluster, cwd=study, expect=1).stderr
    assert "No run could be judged" in (study / "none.html").read_text()
    (study / "READY").touch()
    sdipt_command(*run, "sweep.extend=1", "sweep.retry=true", "problem.pick.k=[3,4,5]", *cluster, cwd=study)
    runs = load(str(study / "results.db"))
    assert (set(runs["sweep"]), len(runs), set(runs["status"])) == ({1}, 9, {"optimal"})


@pytest.mark.long
@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("return float('nan')", "returned nan, which is not a number"),
        ("return None", "returned None, which is not a number"),
        ("import os; os._exit(3)", "in the problem's own code"),
        ("import time; time.sleep(60)", "in the problem's own code: ran past"),
    ],
)
def test_a_fault_of_evaluate_is_never_the_solvers(study, line, said, cluster):
    edit(study / "pick.py", "    if len(set", f"    {line}\n    if len(set")
    limits = ["seeds=1", "problem.pick.k=3", "limits.seconds=2", "limits.setup_seconds=8"]
    sdipt_command("run", *GRID, "solver=[best,anytime]", *limits, *cluster, cwd=study, expect=1)
    runs = load(str(study / "results.db"))
    assert set(runs["status"]) == {"unjudged"}, runs["message"].tolist()
    assert runs["message"].str.contains(said, regex=False).all(), runs["message"].tolist()


@pytest.mark.long
def test_infinite_zero_and_huge_objectives_are_stored_and_ranked(study, url, cluster):
    values = "{1: [1e999, 1e999, 5], 2: [0, 0, -1e999], 3: [10**18 + 1, 10**18 + 1, 10**18], 4: [1e999, 7, 5]}"
    edit(study / "pick.py", "    if len(set", f"    return {values}[question.k][answer]\n    if len(set")
    (study / "fixed.py").write_text("def solve(instance, question, at):\n    return at\n")
    solver = ["solver=[]", "+solver.f.function=fixed.py:solve", "+solver.f.at=[0,1,2]", "problem.pick.k=[1,2,3,4]"]
    sdipt_command("run", *GRID, *solver, f"storage.url={url}", "report=r.html", *cluster, cwd=study)
    stored = load(url).query("seed == 0").sort_values(["question.k", "param.at"])["objective"].tolist()
    assert stored == [math.inf, math.inf, 5, 0, 0, -math.inf, 10**18 + 1, 10**18 + 1, 10**18, math.inf, 7, 5]
    records = table("head-to-head-quality", url=url)[["first", "second", "wins", "ties", "losses"]]
    assert records.to_numpy().tolist() == [
        ["f(at=0)", "f(at=1)", 3, 9, 0],
        ["f(at=0)", "f(at=2)", 12, 0, 0],
        ["f(at=1)", "f(at=2)", 12, 0, 0],
    ]


@pytest.mark.long
def test_objectives_within_the_tolerance_tie(study, cluster):
    edit(study / "pick.py", "return sum(", "return -1e6 + sum(")
    sdipt_command("run", *GRID, "solver=[best,boasts,first]", "+problem.pick.tolerance=1e-4", *cluster, cwd=study)
    assert not table("overview", url=str(study / "results.db"))["worst_gap"].any()
    sdipt_command("run", *GRID, "solver=[best,boasts]", *cluster, cwd=study, expect=1)


@pytest.mark.long
@pytest.mark.trial
def test_versus_finds_a_worse_answer_and_a_slowdown(tmp_path, cluster):
    write_study((repo := Repo(tmp_path / "repo")).folder)
    repo.commit()
    edit(repo.folder / "solvers.py", "return list(range(question.k))", "return boasts(instance, question)")
    edit(
        repo.folder / "solvers.py",
        "def backwards(instance, question):",
        "def backwards(instance, question):\n    sum(range(10**6))",
    )
    flags = ["solver=[best,first,backwards]", "seeds=6", "--min-effect", "1", "--json"]
    found = json.loads(sdipt_command("versus", "HEAD", ".", *GRID, *flags, *cluster, cwd=repo.folder, expect=1).stdout)
    cases = {case["solver"]: case for case in found["cases"]}
    assert cases["backwards"]["verdict"] == "slower"
    assert "worse answers: 12" in cases["first"]["worse"]
    assert not cases["best"]["regression"]
    sdipt_command("report", "--out", "r.html", cwd=repo.folder)


@pytest.mark.long
def test_the_capped_variant_is_judged_shrunk_and_verified(tmp_path, cluster):
    shutil.copytree(ROOT / "examples/problems", folder := tmp_path / "problems")
    grid = ["--config-dir", "conf", "experiment=capped", "sizes=60", "seeds=3", "generator=random"]
    sdipt_command("run", *grid, "solver=[capped-dp,capped-greedy,careless]", *cluster, cwd=folder, expect=1)
    runs = load(str(folder / "results.db"))
    assert set(of(runs, "capped-dp")["status"]) == {"optimal"}
    wrong = runs[runs["status"] == "wrong"].sort_values("question.cap")
    assert set(wrong["solver"]) == {"careless"}
    assert wrong["message"].str.contains("exceed the cap").all()
    assert (
        "Shrunk from 60 edges to 6 in" in sdipt_command("replay", wrong["run"].iloc[0], "--shrink", cwd=folder).stdout
    )
    worst = table("worst", url=str(folder / "results.db")).query("solver == 'capped-greedy'")["run"].iloc[0]
    sdipt_command("replay", worst, "--shrink", "--out", "small.json", cwd=folder)
    answers = json.loads((folder / "small.answers.json").read_text())
    assert sdipt.read(folder / "small.json").n_edges <= 8
    assert answers["best"]["name"] == "capped-dp"
    assert answers["best"]["objective"] < answers["solver"]["objective"]
    with closing(sqlite3.connect(folder / "results.db")) as database, database:
        database.execute("UPDATE runs SET objective = objective - 1 WHERE id = ?", [int(worst)])
    assert f"run {worst}: its answer has the objective" in sdipt_command("verify", cwd=folder, expect=1).stdout


@pytest.mark.long
def test_a_problem_of_plain_functions_runs_from_python(tmp_path, monkeypatch, cluster):
    monkeypatch.chdir(tmp_path)

    class Bag:
        def __init__(self, sizes):
            self.sizes = sizes

    def bag(n, rng):
        return Bag(rng.randint(1, 9, n))

    def filled(instance, question, answer):
        if (used := instance.sizes[:answer].sum()) > question.budget:
            raise sdipt.WrongAnswer("too full")
        return used

    def prefix(instance, question):
        return (instance.sizes.cumsum() <= question.budget).sum()

    entry = {"evaluate": filled, "sense": "max", "total": lambda bag: bag.sizes.sum(), "to_json": lambda bag: bag.sizes}
    runs = sdipt.run(problem={"fill": entry}, generator=bag, solver=prefix, sizes=20, seeds=2, budgets=[0.5, 1])
    assert set(runs["status"]) == {"feasible"}, runs["message"].tolist()
    assert (runs["objective"] <= runs["limit_value"]).all()
    whole = runs[runs["budget_fraction"] == 1]
    assert (whole["objective"] == whole["limit_value"]).tolist() == [True, True]
    sdipt_command("bundle", 1, "--out", "bundle", cwd=tmp_path)
    assert "4 of 4 answers equal" in sdipt_command("repeat", "bundle", *cluster, cwd=tmp_path).stdout


@pytest.mark.long
@pytest.mark.parametrize("name", ["deletion", *trials("capped", "upgrading", "deletion-anaheim", "upgrading-anaheim")])
def test_each_example_gives_a_report(name, request, tmp_path, cluster):
    env = {"SDIPT_PUBLIC_DATA": str(request.getfixturevalue("public"))} if "anaheim" in name else {}
    shutil.copytree(ROOT / "examples/problems", folder := tmp_path / "problems")
    sdipt_command("run", "--config-dir", "conf", f"experiment={name}", "seeds=2", *cluster, cwd=folder, env=env)
    assert set(load(str(folder / "results.db"))["status"]) == {"optimal", "feasible"}
    assert "No run failed" in (folder / f"{name}.html").read_text()


def test_a_folder_of_problems_leaves_the_built_in_names_alone(study, cli):
    grid = ["--config-dir", "conf", "generator=star", "sizes=9", "seeds=1", "budgets=0.5", "--dry-run"]
    for chosen, runs in (("sdipt-ue-h", 1), ("[sdipt-ue-h,mcsdipt-un]", 2), ("all", 10)):
        assert cli("run", *grid, "solver=auto", f"problem={chosen}").out.startswith(f"{runs} runs")
    assert cli("run", *grid, "solver=[auto,best]", "problem=[sdipt-ue-h,pick]").out.startswith("3 runs")


@pytest.mark.parametrize(
    ("overrides", "said"),
    [
        (["problem=pik"], "Did you mean 'pick'"),
        (["problem.pick.sense=most"], "problem.pick.sense"),
        (["problem.pick.kk=2"], "+problem.pick.kk"),
        (["problem.pick.evaluate=null"], "problem.pick needs evaluate"),
        (["problem.pick.evaluate=pick.py:make"], "must take the arguments (instance, question, answer)"),
        (["problem.pick.evaluate=gone.py:f"], "gone.py"),
        (["+problem.pick.tolerance=2"], "from 0 to below 1"),
        (["solver=auto"], "whose entry has problems: [pick]"),
        (["+solver.c.library=lib.so:solve"], "a library gets a knapsack or a tree"),
        (["solver.best.problems=[pick,sdipt-ue-h]"], "Give it two entries"),
    ],
)
def test_a_mistake_in_the_config_is_explained(study, cli, overrides, said):
    assert said in cli("run", *GRID, "solver=best", *overrides, "--dry-run", expect=2).err


def test_a_parameter_that_looks_like_a_key_gets_a_notice(study, cli):
    said = cli("run", *GRID, "solver=best", "+problem.pick.tolerence=0.1", "--dry-run").err
    assert "problem.pick.tolerence is taken as a parameter. Did you mean the key tolerance?" in said


@pytest.mark.long
def test_a_false_claim_is_not_hidden_by_its_lucky_answers_or_by_running_alone(study, cluster):
    edit(study / "solvers.py", "def boasts(instance, question):\n", LUCKY)
    sdipt_command("run", *GRID, "solver=[best,boasts]", *cluster, cwd=study, expect=1)
    gaps = table("overview", url=str(study / "results.db")).set_index("solver")["worst_gap"]
    assert (gaps["best"], math.isnan(gaps["boasts"])) == (0, True)
    assert "does not clear the 3 runs stored as wrong" in sdipt_command("verify", cwd=study, expect=1).stdout
    assert (
        "refute the claims of 3 runs"
        in sdipt_command("run", *GRID, "solver=boasts", *cluster, cwd=study, expect=1).stderr
    )
    sdipt_command("run", *GRID, "solver=first", *cluster, cwd=study)


def test_commands_for_built_in_problems_say_so(study, cli):
    assert "only for the built-in problems" in cli("check", "best", *GRID[:4], expect=2).err
    assert "only the built-in problems" in cli("generate", *GRID, "--out", "files", expect=2).err
