"""Workers as jobs of a batch scheduler. Slurm is real. For the others, see also test_queue_safety.py."""

import re
import subprocess

import pytest
from processes import finish, stored
from slurm_site import Slurm
from support import missing, sdipt_command, wait_until
from unruly_config import ONE_PROBLEM, own

from sdipt.runners.driver import schedulers
from sdipt.runners.driver.job_scripts import job_options
from sdipt.runners.planning.overrides import compose
from sdipt.storage import load
from sdipt.timeouts import SCALE_VARIABLE

ON_SLURM = ["cluster=slurm", "cluster.slurm.interface=lo"]


@pytest.fixture(scope="module")
def slurm():
    try:
        site = Slurm(nodes=3)
    except FileNotFoundError as error:
        missing(str(error))
    yield site
    site.close()


def script(*overrides):
    [(config, _)] = compose(overrides)
    job = schedulers.cluster_class(config.cluster.engine).job_cls
    return job("tcp://127.0.0.1:1", name="w", **job_options(config.cluster, config.limits.threads)).job_script()


@pytest.mark.parametrize(
    ("engine", "asks"),
    [
        ("slurm", ["#SBATCH --cpus-per-task=64", "#SBATCH --mem=128G", "#SBATCH -t 04:00:00"]),
        ("pbs", ["#PBS -l select=1:ncpus=64:mem=128GB", "#PBS -l walltime=04:00:00"]),
        ("sge", ["#$ -l h_rt=04:00:00"]),
        ("lsf", ["#BSUB -n 64", "#BSUB -W 04:00"]),
        ("htcondor", ["RequestCpus = MY.DaskWorkerCores", "MY.DaskWorkerCores = 64"]),
    ],
)
def test_a_job_of_64_cores_runs_64_workers(engine, asks):
    text = script(f"cluster={engine}", f"cluster.{engine}.cores=64", f"cluster.{engine}.memory=128GiB")
    assert [line for line in asks if line not in text] == []
    assert ("--nworkers 64" in text, "--nthreads 1 " in text) == (True, True)
    assert re.findall(r"--memory-limit (\S+)", text)[-1] == "0"
    if engine != "htcondor":  # whose script is no shell script
        subprocess.run(["bash", "-n"], input=text, text=True, check=True)


@pytest.mark.parametrize(("cores", "asked", "workers"), [(64, 64, "--nworkers 16"), (1, 4, "")])
def test_a_job_has_a_worker_for_each_share_of_threads(cores, asked, workers):
    text = script("cluster=slurm", f"cluster.slurm.cores={cores}", "limits.threads=4")
    assert (f"--cpus-per-task={asked}\n" in text, "--nthreads 4 " in text) == (True, True)
    assert "".join(re.findall(r"--nworkers \d+", text)) == workers


@pytest.mark.parametrize("walltime", ["12:00:00", "1:30", "2-00:00:00", "90"])
def test_an_unquoted_wall_time_reaches_slurm_as_it_was_written(walltime, tmp_path):
    (tmp_path / "experiment").mkdir()
    settings = f"cluster:\n  slurm:\n    walltime: {walltime}\n"
    (tmp_path / "experiment/x.yaml").write_text(f"# @package _global_\n{settings}")
    assert f"#SBATCH -t {walltime}\n" in script("--config-dir", str(tmp_path), "experiment=x", "cluster=slurm")
    assert f"#SBATCH -t {walltime}\n" in script("cluster=slurm", f"cluster.slurm.walltime={walltime}")


@pytest.mark.parametrize("command", ["run", "submit"])
def test_a_job_that_sbatch_refuses_is_an_error_in_its_words(command, slurm, tmp_path):
    refused = [*ONE_PROBLEM, *ON_SLURM, "cluster.slurm.queue=nowhere"]
    printed = sdipt_command(command, *refused, cwd=tmp_path, env=slurm.environment, expect=2).stderr
    assert re.search("sbatch refused a job: .*invalid partition", printed)


def test_a_job_that_slurm_holds_is_named_and_stops_the_sweep(slurm, processes):
    held = [*ON_SLURM, "cluster.workers=1", "+cluster.slurm.job_extra_directives=['--hold']"]
    driver = processes.start("sdipt", "run", *ONE_PROBLEM, *held, env=slurm.environment | {SCALE_VARIABLE: "0.02"})
    assert "is held or in error, and cannot start (state PENDING, JobHeld" in finish(driver, 3)
    assert not slurm.jobs()


@pytest.mark.long
def test_jobs_that_die_are_replaced_and_cancel_ends_them_all(slurm, processes):
    """The first job dies before it connects. The second has two workers, and is ended from outside."""
    folder, shell = processes.folder, {"cwd": processes.folder, "env": slurm.environment}
    (folder / "gate").touch()
    (folder / "first.sh").write_text('[[ "$SLURM_JOB_NAME" = sdipt-1-* ]] || ! mkdir failed || exit 1')
    grid = [*ONE_PROBLEM, "seeds=2000", "solver=[]", *own("paced", gate=folder / "gate"), *ON_SLURM]
    grid += ["cluster.workers=2", "cluster.slurm.cores=2", "+cluster.slurm.job_script_prologue=['. ./first.sh']"]
    assert "sweep 1 submitted as job" in finish(processes.start("sdipt", "submit", *grid, **shell))
    wait_until(lambda: stored(folder / "results.db"))
    listening = [c for p in processes.living() for c in p.net_connections() if c.status == "LISTEN"]
    assert {connection.laddr.ip for connection in listening} == {"127.0.0.1"}
    assert "ended before any worker connected, and is replaced" in (folder / "sdipt-logs/sweep-1.log").read_text()

    def workers():
        return {job for job, (name, state, _) in slurm.jobs().items() if "sdipt-1-" not in name and state == "RUNNING"}

    (second,) = workers()
    slurm.ask("scancel", second)
    wait_until(lambda: workers() - {second})
    before = stored(folder / "results.db")
    wait_until(lambda: stored(folder / "results.db") > before)
    assert "(1 job running or queued)" in sdipt_command("status", **shell).stdout
    assert "sweep 1 is stopped" in sdipt_command("cancel", **shell).stdout
    wait_until(lambda: not slurm.jobs(), 30)
    processes.wait_for_none()
    assert "It stopped because it was cancelled" in sdipt_command("status", **shell).stdout
    assert set(load(str(folder / "results.db")).status) == {"feasible"}
