"""Each solver gets a physical core to itself, where there are enough."""

import os
from contextlib import ExitStack
from dataclasses import replace
from functools import partial

import pytest
from executing import batch

from sdipt.runners.config import Cluster
from sdipt.runners.driver.clusters import connect
from sdipt.runners.executor import cores, executor
from sdipt.runners.worker import task

pytestmark = pytest.mark.skipif(not cores.CAN_PIN, reason="only Linux pins processes")


def test_claims_take_one_thread_of_each_allotted_core_until_none_is_left(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {2, 3, 5, 10, 11})
    monkeypatch.setattr(cores, "_physical_core", lambda cpu: cpu % 8)
    purpose = f"test-{os.getpid()}"
    with ExitStack() as held:
        assert [held.enter_context(cores.claimed_core(11, purpose)) for _ in range(4)] == [11, 2, 5, None]
    with cores.claimed_core(2, purpose) as again:
        assert again == 2


def test_a_solver_is_held_to_its_claimed_core_and_let_loose_afterwards(forking, tmp_path, monkeypatch):
    """The claims are this test's own, so it makes no difference what other tests hold."""
    monkeypatch.setattr(executor, "claimed_cores", partial(cores.claimed_cores, purpose=f"test-{os.getpid()}"))
    logged = batch(("logged_cores", {"log": tmp_path / "log"}), warm_up=False, module="unruly")
    for pin in (True, False):
        task._measure_batch(replace(logged, pin=pin), forking, None)
    assert (tmp_path / "log").read_text().split() == ["1", str(len(os.sched_getaffinity(0)))]


@pytest.mark.parametrize(("settings", "pin"), [({}, True), ({"pin": False}, False)])
def test_pinning_can_be_turned_off(settings, pin, cluster):
    address = cluster[1].partition("=")[2]
    with connect(Cluster("remote", address=address, **settings), 1) as pool:
        assert pool.pin == pin
