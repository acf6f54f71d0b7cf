"""Separately started schedulers and workers: their code, their TLS, users' own solvers, and the Compose file."""

import re
import shutil
import subprocess

import compose
import pytest
import yaml
from processes import finish
from support import BIN, ROOT, missing, sdipt_command, wait_until
from unruly_config import ONE_PROBLEM, remote

from sdipt.storage import load


def test_a_worker_with_other_code_is_refused(processes, tmp_path):
    for folder in ("sdipt", "generators", "runners", "storage"):
        shutil.copytree(ROOT / folder, tmp_path / "other/sdipt" / folder.removeprefix("sdipt"), dirs_exist_ok=True)
    with (tmp_path / "other/sdipt/knapsack/linear/median.py").open("a") as helper:
        helper.write("# changed\n")
    _, address = processes.scheduler()
    processes.worker(address, "--no-nanny", env={"PYTHONPATH": str(tmp_path / "other")})
    refusal = sdipt_command("run", *ONE_PROBLEM, *remote(address), cwd=tmp_path, expect=2).stderr
    assert re.search(r"Worker tcp://127.0.0.1:\d+ is refused: its sdipt code \(\w+\) differs", refusal)
    assert load(str(tmp_path / "results.db")).empty


@pytest.mark.long
def test_tls_settings_reach_dask(processes, tmp_path):
    if not shutil.which("openssl"):
        missing("openssl is not installed")
    make = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=sdipt -keyout key.pem -out cert.pem"
    subprocess.run(make.split(), cwd=tmp_path, check=True, capture_output=True)
    files = {"ca_file": tmp_path / "cert.pem", "cert": tmp_path / "cert.pem", "key": tmp_path / "key.pem"}
    flags = [f"--tls-{name.replace('_', '-')}={path}" for name, path in files.items()]
    _, address = processes.scheduler(*flags)
    processes.worker(address, "--no-nanny", *flags)
    grid = ["run", *ONE_PROBLEM, "solver=dp", *remote(address)]
    assert "cannot connect" in sdipt_command(*grid, cwd=tmp_path, expect=2).stderr
    sdipt_command(*grid, *(f"cluster.tls.{name}={path}" for name, path in files.items()), cwd=tmp_path)
    assert list(load(str(tmp_path / "results.db")).status) == ["optimal"] * 2


def test_the_examples_run_on_workers_that_cannot_see_their_files(cluster, tmp_path):
    solvers = ["solver=[auto,by-ratio,busiest-first,cheapest]", "solver.by-ratio.power=[1,2]"]
    grid = ["generator=broom", "sizes=30", "problem=[sdipt-ue-h,mcsdipt-ue-h,sdipt-un-u]", "budgets=0.5", "seeds=1"]
    sdipt_command("run", "--config-dir", ROOT / "examples/own/conf", *solvers, *grid, *cluster, cwd=tmp_path)
    rows = load(str(tmp_path / "results.db"))
    assert rows.groupby(["solver", "status"]).size().to_dict() == {
        ("auto", "optimal"): 3,
        ("busiest-first", "feasible"): 1,
        ("by-ratio", "feasible"): 6,
        ("cheapest", "feasible"): 3,
    }
    assert (rows.reduction > 0).all()


@pytest.mark.long
def test_the_compose_files_own_commands_run_a_sweep(processes, postgres):
    services = yaml.safe_load(compose.FILE.read_text())["services"]
    assert {port.split(":")[0] for service in services.values() for port in service.get("ports", [])} == {"127.0.0.1"}
    services = compose.on_loopback(postgres, url := postgres.new_url(), processes.folder, workers=1)

    def wait_until_healthy(name, folder=BIN):
        _, program, *arguments = services[name]["healthcheck"]["test"]
        wait_until(lambda: subprocess.run([folder / program, *arguments], capture_output=True).returncode == 0)

    wait_until_healthy("postgres", postgres.bin)
    for name in ("scheduler", "worker 1"):
        processes.start(*services[name]["command"])
        wait_until_healthy(name)
    driver = services["driver"]
    finish(processes.start(*driver["command"], "sizes=16", "seeds=1", env=driver["environment"]))
    assert " finished: " in sdipt_command("status", env=driver["environment"]).stdout
    assert len(load(url)) > 100
