"""A submitted sweep outlives its shell, and can be followed, stopped and resumed from any other."""

import os
import re
import signal
from contextlib import suppress

import pytest
from processes import finish, stored
from support import wait_until
from unruly_config import ONE_PROBLEM, own

from sdipt.storage import load


@pytest.mark.long
def test_a_sweep_is_submitted_killed_resumed_cancelled_and_finished(processes, cli, cluster, tmp_path):
    gate, file, log = tmp_path / "gate", tmp_path / "results.db", tmp_path / "sdipt-logs/sweep-1.log"
    grid = [*ONE_PROBLEM, "seeds=300", "solver=[]", *own("paced", gate=gate), *cluster, "report=page.html"]

    def submit():
        before, shell = stored(file), processes.start("sdipt", "submit", *grid)
        assert f"sweep 1 submitted\nlog: {log}" in finish(shell)
        with suppress(ProcessLookupError):
            os.killpg(shell.pid, signal.SIGHUP)
        wait_until(lambda: stored(file) > before)

    gate.touch()
    submit()
    wait_until(lambda: re.search(r"running: .*\n2 workers, \S+ runs a second, about .* left", cli("status").out))
    assert "Stop it first: sdipt cancel 1" in cli("delete", 1, "--yes", expect=2).err
    (driver,) = processes.living()
    driver.kill()
    wait_until(lambda: "has died" in cli("status").out)

    submit()
    assert "sweep 1 is stopped" in cli("cancel").out
    processes.wait_for_none()
    assert "It stopped because it was cancelled" in cli("status").out
    assert stored(file) < 300

    gate.unlink()
    submit()
    wait_until(lambda: not processes.living())
    assert "finished: 300 of 300 runs" in log.read_text()
    assert (load(str(file)).instance.nunique(), (tmp_path / "page.html").exists()) == (300, True)
    assert list(log.parent.iterdir()) == [log]
    assert "nothing to cancel" in cli("cancel", expect=2).err


def test_submit_refuses_what_run_refuses_and_leaves_nothing(cli, tmp_path):
    assert "Did you mean 'greedy'" in cli("submit", "solver=gredy", expect=2).err
    assert "qsub is not on the PATH" in cli("submit", "cluster=pbs", "storage.url=x.db", expect=2).err
    assert " runs on " in cli("submit", "--dry-run").out
    assert not list(tmp_path.iterdir())
