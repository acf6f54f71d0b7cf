"""Pisinger's instances, and the families that are hard to approximate."""

import ctypes
import random

import pytest

import sdipt
from sdipt.generators import generate
from sdipt.generators.pisinger import TYPES, items


def test_the_random_numbers_are_those_of_the_c_library():
    libc = ctypes.CDLL(None)
    libc.lrand48.restype = ctypes.c_long
    libc.srand48(ctypes.c_long(38))
    drawn = [libc.lrand48() % 10**7 + 1 for _ in range(2000)]
    profit, size, capacity = items(1, 1000, 10**7, 38)
    assert (size.tolist(), profit.tolist(), capacity) == (drawn[::2], drawn[1::2], 38 * sum(drawn[::2]) // 101)


def test_a_hundred_seeds_are_his_whole_series_and_later_ones_are_new():
    capacities = [items(3, 200, 1000, seed)[2] for seed in range(102)]
    assert capacities[0] == capacities[100] == max(capacities)
    assert len(set(capacities)) == 101


@pytest.mark.parametrize("kind", TYPES)
def test_the_published_optima_are_found(kind, public):
    known = [line.split() for line in (public / "knapsack/pisinger_optima.txt").read_text().splitlines()]
    for name, optimum in random.Random(kind).sample([row for row in known if f"PI_{kind}_" in row[0]], 15):
        n, top, seed = map(int, name.split("_")[2:])
        tree = generate("pisinger", n, seed, params={"type": kind, "max_size": top})
        assert [sdipt.solve(tree, problem).reduction for problem in ("sdipt-ue-h", "sdipt-un")] == [int(optimum)] * 2


@pytest.mark.parametrize(
    ("generator", "params", "message"),
    [
        ("pisinger", {"type": 7}, "unknown type"),
        ("pisinger", {"max_size": 5}, "from 10"),
        ("jooken", {"groups": 1}, "2"),
    ],
)
def test_a_bad_parameter_is_refused(generator, params, message):
    with pytest.raises(sdipt.InputError, match=message):
        generate(generator, 10, params=params)


def test_greedy_is_poor_on_a_few_large_items():
    trees = [generate("few-large", 200, seed) for seed in range(10)]
    shares = [
        sdipt.solve(t, "sdipt-ue-h", solver="greedy").reduction / sdipt.solve(t, "sdipt-ue-h").reduction for t in trees
    ]
    assert min(shares) < 0.9
