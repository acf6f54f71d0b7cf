"""Randomised solvers get seeds, anytime solvers keep their best answer, and what solvers print is kept short."""

import json
import re

import pytest
from support import sdipt_command
from unruly_config import ONE_PROBLEM, own

from sdipt.analysis import table
from sdipt.runners.driver import recorder
from sdipt.storage import load
from sdipt.storage.records import RunKey, RunRecord

SCRIPT = """
echo "seed $4"
echo "answer" > "$3"
echo "count moves 5" > "$3"
awk 'NR > 1 && (NR == 2 || $2 < least) { least = $2; at = NR - 2 } END { print "answer", at }' "$1" > "$3"
sleep 60
"""


def planted(name, **settings):
    return own(name, module="planted", **settings)


def test_trials_give_each_question_its_own_seeds_and_can_be_extended(cluster, cli, tmp_path):
    grid = [*ONE_PROBLEM, "seeds=3", "solver=greedy", *planted("lucky"), *planted("own_default"), *cluster]
    sdipt_command("run", *grid, "trials=2", cwd=tmp_path)
    sdipt_command("run", *grid, "trials=4", "sweep.extend=1", "timing.repeats=1", cwd=tmp_path)
    rows = load("results.db")
    assert rows.groupby("solver").trial.agg(sorted).to_dict() == {
        "greedy": [0] * 3,
        "own_default": [0] * 3,
        "lucky": sorted([0, 1, 2, 3] * 3),
    }
    assert set(rows.status) == {"feasible"}
    lucky = rows[rows.solver == "lucky"]
    assert lucky.groupby("instance").distance.nunique().min() > 2
    last = lucky[lucky.trial == 3].iloc[0]
    assert cli("replay", last.run).out.count(f"answer    distance {last.distance} ") == 2
    spread = table("trials").iloc[0]
    assert (spread.cases, spread.trials, spread.best_gap < spread.median_gap < spread.worst_gap) == (3, 4, True)


def test_the_best_verified_answer_outlives_the_time_limit(cluster, cli, tmp_path):
    (tmp_path / "slow.sh").write_text(SCRIPT)
    program = ["+solver.program.command=[sh,slow.sh,'{input}','{output}','{report}','{rng}']"]
    solvers = ["solver=[]", *planted("endless"), *planted("stops_early"), *planted("boastful"), *program]
    settings = ["seeds=1", "limits.seconds=0.5", "storage.solutions=true"]
    sdipt_command("run", *ONE_PROBLEM, *solvers, *settings, *cluster, cwd=tmp_path, expect=1)
    rows = load("results.db").set_index("solver")
    assert rows.status[rows.cut_off].to_dict() == {"endless": "timeout", "program": "timeout"}
    assert rows.distance["endless"] == rows.distance["stops_early"] < rows.distance["program"]
    assert rows.distance["program"] < rows.distance_before["program"]
    assert (rows.work_counts["endless"], rows.work_counts["program"]) == ('{"tries": 2}', '{"moves": 5}')
    assert (rows.status["boastful"], "over the budget" in rows.message["boastful"]) == ("wrong", True)
    shown = {name: json.loads(cli("show", rows.run[name], "--json").out) for name in ("endless", "program")}
    assert [step[2] for step in shown["endless"]["progress"]] == [0, rows.reduction["endless"]]
    assert (shown["endless"]["output"], shown["program"]["output"]) == (
        "now stuck\n",
        f"seed {shown['program']['rng']}\n",
    )
    assert "3 of 3 stored solutions hold" in cli("verify").out
    curve = table("progress").query("solver == 'endless'").mean_gap
    assert (curve.iloc[0], curve.iloc[-1]) == (1, 0)


def test_the_peers_report_their_answers(cluster, cli, tmp_path):
    pytest.importorskip("highspy")
    easy = ["generator=jooken", "sizes=60", "seeds=1", "problem=sdipt-ue-h", "generator.jooken.groups=4"]
    easy.append("generator.jooken.capacity=10000")
    sdipt_command("run", *easy, "solver=[highs,cp-sat]", "timing.repeats=1", *cluster, cwd=tmp_path)
    rows = load("results.db")
    assert list(rows.status) == ["optimal"] * 2
    for row in rows.itertuples():
        distances = [step[1] for step in json.loads(cli("show", row.run, "--json").out)["progress"]]
        assert (distances[-1], distances) == (row.distance, sorted(set(distances), reverse=True))


def test_core_is_cut_off_with_an_answer(cluster, cli, tmp_path):
    hard = ["generator=jooken", "generator.jooken.groups=14", "sizes=1200", "seeds=1", "problem=sdipt-ue-h"]
    hard += ["generator.jooken.capacity=10000000000", "solver=core", "timing.repeats=1"]
    sdipt_command("run", *hard, "limits.seconds=2", *cluster, cwd=tmp_path)
    [row] = load("results.db").itertuples()
    assert (row.status, row.cut_off) == ("timeout", True)
    assert json.loads(cli("show", row.run, "--json").out)["progress"]
    assert row.bound <= row.distance < row.distance_before


def test_a_solver_that_prints_a_gigabyte_leaves_a_few_kilobytes(cluster, cli, tmp_path):
    sdipt_command("run", *ONE_PROBLEM, "seeds=1", "solver=greedy", *planted("chatty"), *cluster, cwd=tmp_path)
    rows = load("results.db").set_index("solver")
    chatty, greedy = (json.loads(cli("show", rows.run[name], "--json").out) for name in ("chatty", "greedy"))
    assert (chatty["status"], greedy["output"], len(chatty["output"]) < 8100) == ("feasible", None, True)
    assert re.match(r"\[1,073,7\d\d,\d+ earlier bytes are not kept]", chatty["output"])
    assert int(re.search(r"(\d+) MB on disk\n<script>", chatty["output"])[1]) < 5
    assert (tmp_path / "results.db").stat().st_size < 200_000


def test_a_sweeps_logs_have_a_cap_and_chatter_does_not_crowd_out_failures(monkeypatch):
    monkeypatch.setattr(recorder, "_LOGGED_CHARACTERS", 25)
    capped, key = recorder.LogCap()._capped, RunKey("sdipt-un", "0.5", "mine", "{}")
    kept = [capped(RunRecord(key, status, output="0123456789")).output for status in ["feasible"] * 3 + ["crashed"]]
    assert [text.isdigit() for text in kept] == [True, True, False, True]
