"""The unit-cost edge problems against a compiled leaf count plus NumPy, and memory at ten million edges.

Run: python benchmarks/unit_problems.py
"""

import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Callable

import numpy as np
from numba import njit
from numpy.typing import NDArray

import sdipt

Array = NDArray[np.int64]
EDGES, ROUNDS = 1_000_000, 31


@njit  # type: ignore[untyped-decorator]
def count_leaves(parent: NDArray[np.int32]) -> NDArray[np.int32]:
    leaves = np.zeros(len(parent), np.int32)
    for v in range(len(parent) - 1, 0, -1):
        leaves[v] = max(leaves[v], 1)
        leaves[parent[v]] += leaves[v]
    return leaves


def baseline_budget(tree: sdipt.Tree, budget: int) -> int:
    gain = count_leaves(tree.parent) * (tree.weight - tree.lower)
    return int(gain[np.argpartition(gain, -budget)[-budget:]].sum())


def baseline_target(tree: sdipt.Tree, target: int) -> int:
    leaves = count_leaves(tree.parent)
    gain = leaves * (tree.weight - tree.lower)
    order = np.argsort(gain)[::-1]
    return int(np.searchsorted(np.cumsum(gain[order]), leaves @ tree.weight - target)) + 1


def random_tree(edges: int, shape: str, top: int) -> sdipt.Tree:
    rng = np.random.default_rng(0)
    nodes = np.arange(edges + 1)
    parent = (rng.random(edges + 1) * nodes).astype(np.int64) if shape == "random" else nodes - 1
    parent[0] = -1
    weight = rng.integers(1, top + 1, edges + 1)
    return sdipt.Tree.from_parents(parent, weight, rng.integers(0, weight))


def side_by_side(title: str, ours: Callable[[], float], baseline: Callable[[], float]) -> None:
    if ours() != baseline():
        raise SystemExit(f"{title}: the answers differ")
    times: tuple[list[float], list[float]] = ([], [])
    for _ in range(ROUNDS):
        for function, kept in zip((ours, baseline), times, strict=True):
            start = time.perf_counter()
            function()
            kept.append(time.perf_counter() - start)
    a, b = map(statistics.median, times)
    print(f"{title:58} sdipt {a * 1e3:5.1f} ms   baseline {b * 1e3:5.1f} ms   {b / a:4.1f}x")


def compare(top: int, share: float) -> None:
    tree = random_tree(EDGES, "random", top)
    budget = int(share * EDGES)
    start = sdipt.solve(tree, "sdipt-ue-uh", budget=0)
    target = int(start.distance - share * (start.distance - start.least_distance))
    side_by_side(
        f"sdipt-ue-uh,   weights to {top:,}, fraction {share}",
        lambda: sdipt.solve(tree, "sdipt-ue-uh", budget=budget).reduction,
        lambda: baseline_budget(tree, budget),
    )
    side_by_side(
        f"mcsdipt-ue-uh, weights to {top:,}, fraction {share}",
        lambda: sdipt.solve(tree, "mcsdipt-ue-uh", target=target).cost,
        lambda: baseline_target(tree, target),
    )


def peak_memory(shape: str) -> None:
    tree = random_tree(10 * EDGES, shape, 1000)
    start = sdipt.solve(tree, "sdipt-ue-uh", budget=EDGES)
    sdipt.verify(tree, start)
    sdipt.verify(tree, sdipt.solve(tree, "mcsdipt-ue-uh", target=start.distance))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
    print(f"{shape} tree of {10 * EDGES:,} edges, built, solved twice and verified: peak {peak:.2f} GB")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        peak_memory(sys.argv[1])
    else:
        for top in (100, 1_000_000):
            for share in (0.1, 0.5, 0.9):
                compare(top, share)
        for shape in ("random", "path"):
            subprocess.run([sys.executable, __file__, shape], check=True)
