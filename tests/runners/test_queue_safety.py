"""Whatever a site's commands reply, the queue is not flooded, and nobody else's job is cancelled."""

import contextlib
import fcntl
import json
import math
import os
import re
import sys
import time
from pathlib import Path

import pytest
import stand_in_commands
from processes import finish
from support import sdipt_command, wait_until
from unruly_config import ONE_PROBLEM

from sdipt.logs import written_by
from sdipt.runners.config import JOB_ENGINES
from sdipt.runners.driver import jobs as tending
from sdipt.runners.driver import schedulers, slurm, submission
from sdipt.runners.driver.job_scripts import job_options, without_name
from sdipt.runners.planning.overrides import compose
from sdipt.timeouts import SCALE_VARIABLE

ANOTHERS = {"number": 7, "name": "thesis", "cluster": "", "alive": True}
ON_SLURM = ["cluster=slurm", "cluster.slurm.interface=lo"]


class Site:
    """Stand-ins on the PATH, with one job in the queue that is not the sweep's."""

    def __init__(self, folder):
        self.file, self.notices, self.workers = folder / "queue.json", [], set()
        source = f"#!{Path(sys.executable).resolve()} -IS\n{Path(stand_in_commands.__file__).read_text()}"
        for command in stand_in_commands.COMMANDS:
            (folder / command).write_text(source)
            (folder / command).chmod(0o700)

    def open(self, engine="slurm", **faults):
        state = {"engine": engine, "faults": faults, "jobs": [ANOTHERS], "most": 1, "cancelled": []}
        self.file.write_text(json.dumps(state))

    @contextlib.contextmanager
    def state(self):
        with self.file.open("r+") as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            yield (state := json.load(file))
            file.seek(0)
            file.truncate()
            json.dump(state, file)
            file.flush()

    def __getitem__(self, key):
        with self.state() as state:
            return state[key]

    def submitted(self):
        return self["jobs"][1:]

    def alive(self):
        return [job for job in self.submitted() if job["alive"]]

    def end(self, jobs):
        with self.state() as state:
            for job in state["jobs"]:
                job["alive"] &= job["number"] not in [ended["number"] for ended in jobs]

    def connect(self, jobs):
        self.workers = {job["name"] + tending.WORKER_SUFFIX for job in jobs}

    @contextlib.contextmanager
    def tended(self, *overrides, engine="slurm", **faults):
        """Keep four jobs in the queue."""
        self.open(engine, **faults)
        [(config, _)] = compose([f"cluster={engine}", *overrides])
        stem, options = without_name(engine, job_options(config.cluster, 1))
        job_class = schedulers.cluster_class(engine).job_cls

        def make(name):
            return job_class("tcp://127.0.0.1:1", **options | {"name": name + tending.WORKER_SUFFIX, "job_name": name})

        jobs = tending.Jobs(engine, 4, stem, make, lambda: self.workers)
        with written_by(lambda record: self.notices.append(record.getMessage())), contextlib.closing(jobs):
            jobs.begin(())
            yield jobs
        assert 7 not in self["cancelled"]

    def said(self):
        return "\n".join(self.notices)


@pytest.fixture
def site(tmp_path, monkeypatch):
    """The driver's clock runs fifty times as fast."""
    (folder := tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", f"{folder}:{os.environ['PATH']}")
    for name in (name for name in dir(tending) if name.endswith("_SECONDS")):
        monkeypatch.setattr(tending, name, getattr(tending, name) / 50)
    monkeypatch.setattr(schedulers, "_CANCEL_PAUSES", (0.01, 0.01))
    return Site(folder)


def settle(site, jobs):
    """Wait for four jobs, and then until any that was misread would have been replaced."""
    wait_until(lambda: len(site.submitted()) >= 4 or jobs.error, 30)
    time.sleep(0.5)


@pytest.mark.long
@pytest.mark.parametrize(
    ("faults", "variables"),
    [
        ({"times_out": True}, {}),
        ({"no_queue": 3}, {}),
        ({"no_cancel": 1}, {}),
        ({"false_refusals": True}, {}),
        ({}, {"SQUEUE_PARTITION": "gpu", "SQUEUE_ACCOUNT": "x", "SQUEUE_STATES": "R", "SCANCEL_STATE": "RUNNING"}),
        ({}, {"SBATCH_CLUSTERS": "far"}),
        ({"times_out": True}, {"SBATCH_CLUSTERS": "far"}),
        ({}, {"SBATCH_WAIT": "1"}),
    ],
    ids=str,
)
def test_a_slurm_site_gets_the_jobs_wanted_and_all_are_cancelled(faults, variables, site, monkeypatch):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    with site.tended(**faults) as jobs:
        settle(site, jobs)
    assert (len(site.submitted()), site.alive(), jobs.error) == (4, [], None)


@pytest.mark.parametrize("engine", JOB_ENGINES)
def test_a_banner_is_not_taken_for_a_number(engine, site):
    with site.tended(engine=engine, banner=True) as jobs:
        settle(site, jobs)
        assert [job.number for job in jobs.alive] == ["101", "102", "103", "104"]
    assert (len(site.submitted()), site.alive(), site.notices) == (4, [], [])


@pytest.mark.long
@pytest.mark.parametrize("engine", JOB_ENGINES)
@pytest.mark.parametrize("hides", [False, True])
def test_false_numbers_stop_submission_and_every_job_is_cancelled_or_listed(engine, hides, site):
    with site.tended(engine=engine, false_numbers=True, hides=hides) as jobs:
        assert "no more" in str(wait_until(lambda: jobs.error, 30))
    assert len(site.submitted()) <= 12
    assert bool(site.alive()) == hides
    assert [job for job in site.alive() if job["name"].removesuffix("_job") not in site.said()] == []


def test_one_number_for_two_jobs_stops_submission_though_the_queue_has_that_number(site):
    with site.tended(false_numbers=True, one_number=True, renames=True) as jobs:
        assert "two jobs the number 7" in str(wait_until(lambda: jobs.error, 30))
    assert (len(site.submitted()), site["cancelled"]) == (2, [])


def test_false_refusals_of_hidden_jobs_stop_submission(site, monkeypatch):
    monkeypatch.setattr(tending, "_LONGEST_DELAY_SECONDS", 0.1)
    with site.tended(false_refusals=True, hides=True) as jobs:
        assert "12 jobs brought no worker" in str(wait_until(lambda: jobs.error, 60))
    assert len(site.submitted()) == site.said().count("scancel --name=") == 12


def test_a_hidden_job_whose_workers_are_connected_is_not_replaced(site):
    with site.tended(hides=True) as jobs:
        wait_until(lambda: site.connect(site.alive()) or len(site.workers) >= 4)
        settle(site, jobs)
        submitted = len(site.submitted())
        time.sleep(1)
        assert (len(site.submitted()), jobs.error) == (submitted, None)


def test_a_job_that_turns_up_after_its_replacement_is_cancelled(site):
    with site.tended(hides=True) as jobs:
        wait_until(lambda: len(site.submitted()) > 4)
        with site.state() as state:
            state["faults"] = {}
        wait_until(lambda: len(site.alive()) == len(jobs.alive) == 4, 30)


@pytest.mark.long
@pytest.mark.parametrize("faults", [{}, {"cap": 3}], ids=str)
def test_a_sweep_that_outlasts_many_wall_times_gets_its_replacements(faults, site):
    """In every round, one job more fails before it connects."""
    allowed = faults.get("cap", 5) - 1

    def queued():
        return len(site.alive()) == sum(job.seen for job in jobs.alive) == allowed

    with site.tended(**faults) as jobs:
        for _ in range(13):
            wait_until(queued, 30)
            site.end(site.alive()[:1])
            wait_until(queued, 30)
            site.connect(site.alive())
            wait_until(lambda: all(job.connected for job in jobs.alive), 30)
            site.end(site.alive())
            site.connect([])
        assert jobs.error is None
    assert site["most"] - 1 == allowed


@pytest.mark.parametrize("fault", ["no_cancel", "no_queue", "renames"])
def test_a_job_that_cannot_be_cancelled_or_proved_ours_is_listed_with_its_command(fault, site):
    with site.tended() if fault == "no_queue" else site.tended(**{fault: True}) as jobs:
        settle(site, jobs)
        with site.state() as state:
            state["faults"][fault] = True
    commands = " ".join(line.partition(": scancel")[2] for line in site.notices)
    assert (len(site.submitted()), commands.split()) == (4, ["101", "102", "103", "104"])
    assert bool(site["cancelled"]) == (fault == "no_cancel")


def test_the_config_beats_the_profile_and_the_rest_of_the_profile_applies(site, monkeypatch):
    profile = {"PARTITION": "gpu", "TIMELIMIT": "5", "MEM_PER_CPU": "1G", "QOS": "low", "ACCOUNT": "site"}
    for name, value in profile.items():
        monkeypatch.setenv(f"SBATCH_{name}", value)
    with site.tended("cluster.slurm.queue=batch", "+cluster.slurm.job_extra_directives=['--qos=high','-J mine']"):
        pass
    assert site.submitted()[0]["variables"] == {"SBATCH_ACCOUNT": "site"}
    assert site.submitted()[0]["name"].startswith("mine-")
    assert site.said().count("SBATCH_PARTITION=gpu") == 1


@pytest.mark.parametrize(
    ("engine", "directives"), [("pbs", "['-N mine']"), ("lsf", "['-J mine']"), ("htcondor", "{batch_name:mine}")]
)
def test_a_name_in_a_directive_does_not_hide_a_job(engine, directives, site):
    with site.tended(f"+cluster.{engine}.job_extra_directives={directives}", engine=engine):
        pass
    assert ("mine" in site.submitted()[0]["name"], site.alive()) == (True, [])


@pytest.mark.long
@pytest.mark.parametrize("faults", [{"banner": True}, {"times_out": True}, {"false_numbers": True}], ids=str)
def test_a_submitted_driver_is_tracked_and_cancelled(faults, site, tmp_path):
    site.open(**faults)
    profile = {"SBATCH_CLUSTERS": "far", "SBATCH_PARTITION": "wide", "SQUEUE_STATES": "R", "SBATCH_WAIT": "1"}
    settings = ["cluster=slurm", "cluster.driver.queue=small", "+cluster.slurm.job_directives_skip=['--mem','-p ']"]
    done = sdipt_command("submit", *ONE_PROBLEM, *settings, cwd=tmp_path, env=profile)
    assert ("as job 101;far" in done.stdout, "ignoring SBATCH_PARTITION=wide" in done.stderr) == (True, True)
    [job] = site.submitted()
    assert ("--mem" in job["script"], "export SBATCH_PARTITION=wide" in job["script"]) == (False, True)
    assert "#SBATCH -p small" in job["script"]
    assert "waits in the queue" in sdipt_command("status", cwd=tmp_path, env={"SQUEUE_STATES": "R"}).stdout
    sdipt_command("cancel", cwd=tmp_path)
    assert (site.alive(), site["cancelled"]) == ([], [101])


@pytest.mark.long
def test_a_sweep_whose_jobs_never_show_stops_with_status_3(site, processes):
    site.open(false_numbers=True, hides=True)
    printed = finish(processes.start("sdipt", "run", *ONE_PROBLEM, *ON_SLURM, env={SCALE_VARIABLE: "0.02"}), 3)
    assert (len(site.submitted()), printed.count("scancel --name=sdipt-")) == (12, 12)
    assert "12 jobs brought no worker" in printed


@pytest.mark.parametrize(
    ("engine", "reason"),
    [
        ("slurm", "state PENDING, launch failed requeued held"),
        ("pbs", "state H; job held, too many failed attempts to run"),
        ("sge", "state Eqw; error: can't chdir to /study"),
        ("lsf", "state PSUSP; The job was suspended by the user while pending"),
        ("htcondor", "state 5; Cannot access initial working directory"),
    ],
)
def test_a_held_job_is_named_with_its_reason_cancelled_and_counted_as_failed(engine, reason, site, monkeypatch):
    monkeypatch.setattr(tending, "_LONGEST_DELAY_SECONDS", 0.05)
    with site.tended(engine=engine, held=True) as jobs:
        assert re.search(f"12 jobs brought no worker.*{reason}", str(wait_until(lambda: jobs.error, 60)))
    assert f"job 101 is held or in error, and cannot start ({reason})" in site.said()
    assert (len(site.submitted()), site.alive()) == (12, [])


def test_a_sweep_goes_on_when_only_some_of_its_jobs_are_held(site):
    with site.tended(held=2) as jobs:
        wait_until(lambda: len(site.submitted()) == 6 and len(site.alive()) == len(jobs.alive) == 4, 30)
        assert (sorted(site["cancelled"]), jobs.error) == ([101, 102], None)


def test_a_held_driver_fails_its_submission_or_is_named_by_status(site, cli):
    site.open(held=1)
    assert "launch failed requeued held" in cli("submit", *ONE_PROBLEM, *ON_SLURM, expect=2).err
    assert site.alive() == []
    cli("submit", *ONE_PROBLEM, *ON_SLURM)
    with site.state() as state:
        state["jobs"][-1]["held"] = True
    assert re.search("stopped: .*\nIts driver's job 102 cannot start: PENDING, launch failed", cli("status").out)


def test_a_driver_whose_squeue_fails_keeps_to_the_configs_wall_time_and_asks_again(site, tmp_path, monkeypatch):
    site.open(no_queue=1, time_left="20:00")
    monkeypatch.setattr(submission, "_RETRY_SECONDS", 0)
    [(config, _)] = compose(["cluster=slurm", "cluster.driver.walltime=10:00:00"])
    plan = submission.Plan(config, None, 1, "0123456789abcdef", tmp_path / "log", 0)
    watch = submission._WallTime(plan, None, "101", lambda _: None)
    assert 8 * 3600 < watch._due - time.monotonic() < 10 * 3600
    watch.progress(0, None)
    assert 800 < watch._due - time.monotonic() <= 900


def test_every_form_of_slurms_times_is_read():
    forms = {"90": 5400, "1:30": 90, "2:00:01": 7201, "1-2": 93600, "1-0:30": 88200, "1-0:0:5": 86405}
    forms |= {"UNLIMITED": math.inf, "INVALID": None, "": None}
    assert {text: slurm.wall_seconds(text) for text in forms} == forms
