"""A scheduler that sdipt starts takes only those who have its key, and serves HTTP on loopback alone."""

import re
import shlex
import signal
from pathlib import Path

import psutil
import pytest
from keyless import takes_only
from processes import finish, stored
from support import sdipt_command, wait_until
from unruly_config import ONE_PROBLEM, own

from sdipt.errors import InputError
from sdipt.runners.config import JOB_ENGINES
from sdipt.runners.driver import clusters, schedulers
from sdipt.runners.driver.keys import ensure_key
from sdipt.runners.planning.overrides import compose
from sdipt.storage import load


def listening(processes):
    return [c.laddr for p in processes for c in p.net_connections() if c.status == psutil.CONN_LISTEN]


def test_a_local_sweep_takes_only_its_own_key_and_removes_it(processes, tmp_path_factory):
    (gate := processes.folder / "gate").touch()
    grid, temporary = [*ONE_PROBLEM, "seeds=300", "solver=[]", *own("paced", gate=gate)], tmp_path_factory.mktemp("t")
    driver = processes.start("sdipt", "run", *grid, "cluster.workers=1", env={"TMPDIR": str(temporary)})
    wait_until(lambda: stored(processes.folder / "results.db"))
    [key] = temporary.rglob("*.key")
    assert key.stat().st_mode & 0o777 == 0o600
    pages = int(re.search(r"dashboard: http://127.0.0.1:(\d+)", driver.log.read_text())[1])
    ports = {address.port for address in listening([psutil.Process(driver.pid)])} - {pages}
    assert [takes_only(port, key) for port in ports] == [True, True]  # the scheduler's and the nanny's
    gate.unlink()
    finish(driver)
    assert not key.exists()


def test_the_commands_that_sdipt_scheduler_prints_run_a_sweep_and_nothing_else_is_taken(processes):
    where = ["--host", "127.0.0.1", "--port", 0, "--dashboard-address", "127.0.0.1:0"]
    scheduler = processes.start("sdipt", "scheduler", *where)
    wait_until(lambda: "For a sweep" in scheduler.log.read_text())
    printed = dict(
        re.findall(r"^(address|key|On each node|For a sweep): (.*)", scheduler.log.read_text(), re.MULTILINE)
    )
    key = Path(printed["key"])
    worker = processes.start(*shlex.split(printed["On each node"]), "--workers", 1)
    assert (key.stat().st_mode & 0o777, takes_only(int(printed["address"].rpartition(":")[2]), key)) == (0o600, True)
    sweep = [*shlex.split(printed["For a sweep"])[1:], *ONE_PROBLEM, "solver=dp"]
    other = f"cluster.tls.key={ensure_key(processes.folder / 'other.key').key}"
    assert "cannot connect" in sdipt_command(*sweep, other, "--dry-run", cwd=processes.folder, expect=2).stderr
    sdipt_command(*sweep, cwd=processes.folder)
    assert list(load(str(processes.folder / "results.db"))["status"]) == ["optimal"] * 2
    assert {address.ip for address in listening(processes.living())} == {"127.0.0.1"}
    for process in (worker, scheduler):
        process.send_signal(signal.SIGTERM)
        assert process.wait(60) == 0
    assert not key.exists()


def test_a_key_is_used_again_only_if_nobody_else_can_read_it(tmp_path):
    first = Path(ensure_key(tmp_path / "a.key").key).read_bytes()
    assert Path(ensure_key(tmp_path / "a.key").key).read_bytes() == first
    assert Path(ensure_key(tmp_path / "b.key").key).read_bytes() != first
    (tmp_path / "a.key").chmod(0o640)
    with pytest.raises(InputError, match="only you can read"):
        ensure_key(tmp_path / "a.key")


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["worker", "tls://127.0.0.1:1"], "Pass --key FILE"),
        (["worker", "tcp://127.0.0.1:1", "--key", "notes.txt"], "begins with tls://"),
        (["worker", "tls://127.0.0.1:1", "--key", "absent.key"], "there is no key"),
        (["worker", "tls://127.0.0.1:1", "--key", "notes.txt"], "cannot use"),
        (["run", "cluster=remote", "cluster.address=tls://127.0.0.1:1"], "cluster.tls.key=FILE"),
    ],
)
def test_a_missing_or_wrong_key_is_named(words, said, cli):
    Path("notes.txt").write_text("no key")
    assert said in cli(*words, expect=2).err


@pytest.mark.parametrize("engine", JOB_ENGINES)
def test_batch_jobs_get_a_private_key_even_in_a_folder_with_spaces(engine, tmp_path, monkeypatch):
    (folder := tmp_path / "my study").mkdir()
    monkeypatch.chdir(folder)
    scripts = []
    monkeypatch.setattr(schedulers, "submit", lambda _engine, _command, script, *_, **__: scripts.append(script) or "")
    monkeypatch.setattr(schedulers, "read_queue", lambda *_: schedulers.Queue(engine, {}))
    [(config, _)] = compose([f"cluster={engine}", "cluster.workers=1", f"cluster.{engine}.interface=lo"])
    with clusters.connect(config.cluster, 1) as pool:
        [key] = folder.glob(".sdipt-*/cluster.key")
        assert takes_only(int(pool.client.scheduler.address.rpartition(":")[2]), key)
    script = scripts[0].replace("''", "'")  # as HTCondor doubles them
    assert f"'--tls-key={key}'" in script
    assert ("tls://127.0.0.1" in script, "--dashboard-address 127.0.0.1:0" in script) == (True, True)
    assert list(folder.iterdir()) == []


@pytest.mark.parametrize("engine", JOB_ENGINES)
def test_web_pages_are_on_loopback_whatever_the_interface(engine):
    [(config, _)] = compose([f"cluster={engine}"])
    options = clusters.job_options(config.cluster, 1)
    assert clusters.scheduler_options(config.cluster) == {"dashboard_address": "127.0.0.1:8787"}
    assert "--dashboard-address 127.0.0.1:0" in " ".join(options["worker_extra_args"])
