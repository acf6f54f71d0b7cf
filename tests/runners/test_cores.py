"""Each solver gets a physical core to itself, where there are enough."""

import os
from contextlib import ExitStack

import pytest
from support import sdipt_command
from unruly_config import ONE_PROBLEM, own

from sdipt.runners.executor import cores

pytestmark = pytest.mark.skipif(not cores.CAN_PIN, reason="only Linux pins processes")


def test_claims_take_one_thread_of_each_allotted_core_until_none_is_left(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {2, 3, 5, 10, 11})
    monkeypatch.setattr(cores, "_physical_core", lambda cpu: cpu % 8)
    purpose = f"test-{os.getpid()}"
    with ExitStack() as held:
        assert [held.enter_context(cores.claimed_core(11, purpose)) for _ in range(4)] == [11, 2, 5, None]
    with cores.claimed_core(2, purpose) as again:
        assert again == 2


@pytest.mark.parametrize("pin", [True, False])
def test_a_solver_is_pinned_unless_that_is_turned_off(pin, cluster, tmp_path):
    """A batch goes unpinned while other tests hold every core."""
    grid = [*ONE_PROBLEM, "seeds=20", "solver=[]", *own("logged_cores", log=tmp_path / "log"), f"cluster.pin={pin}"]
    for _ in range(10):
        sdipt_command("run", *grid, *cluster, cwd=tmp_path)
        if (fewest := min(map(int, (tmp_path / "log").read_text().split()))) == 1 or not pin:
            break
    assert fewest == (1 if pin else len(os.sched_getaffinity(0)))
