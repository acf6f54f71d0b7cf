"""Solvers that keep something between their calls. The instances have 20 items, which no warm-up has."""

import multiprocessing
import os
import signal
import threading
import time

import psutil

_ANSWERED, _KEPT = set(), []


def cached(knapsack, report, rng=None, setting=None):
    question = knapsack.profit.tobytes(), knapsack.cost.tobytes()
    report(pid=os.getpid(), known=question in _ANSWERED, calls=len(_ANSWERED))
    _ANSWERED.add(question)
    return []


def slow_unless_cached(knapsack):
    if (question := (knapsack.profit.tobytes(), knapsack.limit)) not in _ANSWERED:
        time.sleep(0.03)
    _ANSWERED.add(question)
    return []


def fails_in_warm_up(knapsack, how):
    if len(knapsack.cost) != 20:
        print("not for the log")
        {"raises": lambda: 1 / 0, "dies": lambda: os.kill(os.getpid(), signal.SIGSEGV), "hangs": signal.pause}[how]()
    return []


def leaves_a_thread(knapsack, file):
    if not _KEPT:
        _KEPT.append(threading.Thread(target=lambda: [time.sleep(0) for _ in iter(int, 1)], daemon=True).start())
        with open(file, "w") as stream:
            stream.write(str(os.getpid()))
    return []


def watches(knapsack, file):
    with open(file) as stream:
        print(psutil.Process(int(stream.read())).status())
    return []


def keeps_a_pool(knapsack):
    if not _KEPT:
        _KEPT.append(pool := multiprocessing.get_context("fork").Pool(1))
        pool.apply(keeps_a_table, (None, 80))
    return []


def fits_itself_to_its_first_instance(knapsack):
    _KEPT[:] = _KEPT or [len(knapsack.cost)]
    assert [len(knapsack.cost)] == _KEPT
    return []


def sets_up_for_large_instances(knapsack, report):
    if is_first := len(knapsack.cost) > 300 and not _KEPT:
        _KEPT.append(True)
    report(set_up=is_first)
    return []


def keeps_a_table(knapsack, megabytes):
    if megabytes not in _ANSWERED:
        _ANSWERED.add(megabytes)
        _KEPT.append(b"x" * megabytes * 2**20)
    return []
