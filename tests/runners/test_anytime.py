"""Randomised solvers get seeds, anytime solvers keep their best answer, and what solvers print is kept short."""

import json
import re
from dataclasses import replace

import pytest
from executing import batch, records, script, time_is_up_when
from support import sdipt_command
from unruly_config import ONE_PROBLEM, own

from sdipt.analysis import table
from sdipt.runners.driver import recorder
from sdipt.runners.executor import outcome
from sdipt.runners.messages import Instance, Job, Source
from sdipt.storage import load
from sdipt.storage.records import RunKey, RunRecord

SCRIPT = """
echo "seed $4"
echo "answer" > "$3"
echo "count moves 5" > "$3"
awk 'NR > 1 && (NR == 2 || $2 < least) { least = $2; at = NR - 2 } END { print "answer", at }' "$1" > "$3"
sleep 600
"""


def planted(name, **settings):
    return own(name, module="planted", **settings)


def noting_counters(file, wanted=({"tries": 2}, {"moves": 5})):
    """Make a file once the executor holds the last answer that a test's solver reports."""
    take = outcome.Outcome._take_answer

    def take_and_note(self, answer):
        take(self, answer)
        if wanted is None or (answer.work in wanted and answer.reduction):
            file.touch()

    return take_and_note


@pytest.mark.long
def test_trials_give_each_question_its_own_seeds_and_can_be_extended(cluster, cli, tmp_path):
    grid = [*ONE_PROBLEM, "seeds=3", "solver=greedy", *planted("lucky"), *planted("own_default"), *cluster]
    grid.append("+solver.own_default.keep_defaults=true")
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


def test_a_cut_off_run_keeps_its_best_answer_its_counters_and_its_log(forking, tmp_path, monkeypatch):
    """Each solver says when it has reported all that it will, and only then is its time up."""
    [finished] = records(forking, batch("stops_early", module="planted"))
    stuck = tmp_path / "stuck"
    monkeypatch.setattr(outcome.Outcome, "_take_answer", noting_counters(stuck))
    time_is_up_when(stuck.exists, monkeypatch)
    [function] = records(forking, batch("endless", module="planted", seconds=600))
    stuck.unlink()
    [program] = records(forking, batch(script(SCRIPT, "{report}", "{rng}"), seconds=600))
    assert (function.status, program.status) == ("timeout", "timeout")
    assert function.distance == finished.distance < program.distance < program.distance_before
    assert (function.work_counts, program.work_counts) == ('{"tries": 2}', '{"moves": 5}')
    assert [step[2] for step in json.loads(function.progress)] == [0, function.reduction]
    seed = program.key.seed("star/n=20/seed=0")
    assert (function.output, program.output) == ("now stuck\n", f"seed {seed}\n")


@pytest.mark.long
def test_a_cut_off_answer_is_stored_shown_and_verified(cluster, cli, tmp_path):
    settings = ["seeds=1", "limits.seconds=3", "storage.solutions=true"]
    sdipt_command("run", *ONE_PROBLEM, "solver=[]", *planted("endless"), *settings, *cluster, cwd=tmp_path)
    [row] = load("results.db").itertuples()
    assert (row.status, row.cut_off) == ("timeout", True)
    assert json.loads(cli("show", row.run, "--json").out)["progress"][-1][1] == row.distance
    assert "1 of 1 stored solutions hold" in cli("verify").out
    curve = table("progress").mean_gap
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


def test_core_is_cut_off_with_an_answer(forking, tmp_path, monkeypatch):
    """Its time is up as soon as it has reported. It would need minutes to prove this instance."""
    monkeypatch.setattr(outcome.Outcome, "_take_answer", noting_counters(tmp_path / "reported", None))
    time_is_up_when((tmp_path / "reported").exists, monkeypatch)
    hard = Instance(Source("hard", "jooken", {"groups": 14}), 1200, 0)
    [record] = records(
        forking, replace(batch(seconds=600), jobs=[Job(hard, [RunKey("sdipt-ue-h", "own", "core", "{}")])])
    )
    assert (record.status, "cut off" in record.message, bool(record.progress)) == ("timeout", True, True)
    assert record.bound <= record.distance < record.distance_before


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
