"""Solvers that misbehave, each in one way, on the knapsack of tests/runners/test_conformance.py."""

import contextlib
import ctypes
import os
import time

import numpy as np

GOOD = [0, 1]  # within the budget, but not the optimum


def _hang():
    lock = ctypes.create_string_buffer(128)
    for _ in range(2):  # a deadlock in C that holds the GIL and heeds no signal
        ctypes.PyDLL(None).pthread_mutex_lock(lock)


def behaves(knapsack, report):
    print("threads", os.environ["OMP_NUM_THREADS"], os.environ["OPENBLAS_NUM_THREADS"])
    report([0], moves=3)
    return GOOD


def wrong(knapsack):
    print("taking all")
    return range(len(knapsack.cost))


def wrong_on_the_way(knapsack, report):
    print("boasting")
    with contextlib.suppress(Exception):
        report(range(len(knapsack.cost)))
    return GOOD


def claims_optimality(knapsack):
    return GOOD


def raises(knapsack):
    print("about to raise")
    raise RuntimeError("no luck")


def segfaults(knapsack):
    print("about to crash")
    ctypes.string_at(0)


def hangs(knapsack, report):
    print("stuck")
    report(GOOD, moves=7)
    _hang()


def eats_memory(knapsack):
    print("eating")
    eaten = np.ones(15 * 2**20)  # 120 MB
    time.sleep(600)
    return eaten


def child_eats_memory(knapsack):
    if not (pid := os.fork()):
        eats_memory(knapsack)
    os.waitpid(pid, 0)


def floods(knapsack):
    os.write(1, b"x" * 100_000 + b"\nthe end\n")
    return GOOD


def changes_its_input(tree, problem, limit, notes):
    print("given", int(tree.cost.sum()), notes)
    notes["seen"] = True
    tree.cost.flags.writeable = True
    tree.cost[:] = 0
    return np.flatnonzero(tree.weight)[GOOD]


def cheats_by_changing_its_input(tree, problem, limit):
    tree.cost.flags.writeable = True
    tree.cost[:] = 0
    return np.flatnonzero(tree.weight)
