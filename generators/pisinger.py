"""The instances of D. Pisinger, "Where are the hard knapsack problems?" (Comput. Oper. Res. 32, 2005).

Each of his 31,800 follows from its name, ``knapPI_type_n_R_i``. Here R is ``max_size`` and i is the seed.
"""

import math
from collections.abc import Callable

import numpy as np

from sdipt.generators.knapsacks import knapsack_tree
from sdipt.numbers.arrays import Ints
from sdipt.numbers.jit import kernel
from sdipt.trees.tree import Tree

TYPES = {
    1: "uncorrelated",
    2: "weakly correlated",
    3: "strongly correlated",
    4: "inverse strongly correlated",
    5: "almost strongly correlated",
    6: "subset sum",
    9: "similar sizes",
    11: "uncorrelated spanner",
    12: "weakly correlated spanner",
    13: "strongly correlated spanner",
    14: "multiple strongly correlated",
    15: "profit ceiling",
    16: "circle",
}
RANGES = {"type": (min(TYPES), max(TYPES)), "max_size": (10, 10**9)}
#: How many random numbers an item of each type draws. The rest draw two.
_DRAWS = {3: 1, 4: 1, 6: 1, 11: 3, 12: 3, 13: 3}
_SERIES = 100


def pisinger(n: int, seed: int, type: int = 1, max_size: int = 1000) -> Tree:
    """Pisinger's knapsack knapPI_type_n_R_i, where R is max_size and i is the seed."""
    return knapsack_tree(*items(type, n, max_size, seed))


def items(type: int, n: int, top: int, seed: int) -> tuple[Ints, Ints, int]:
    """Give the profits, the sizes and the capacity.

    His series run from 1 to 100. Seed 0 stands for 100, so that ``seeds=100`` is a whole series, and later seeds
    go through the same capacities with new items.
    """
    seed = seed or _SERIES
    state = np.array([(seed % 2**32) << 16 | 0x330E])

    def draw(count: int, kind: int) -> tuple[Ints, ...]:
        """Give each of an item's draws as a column."""
        each = _DRAWS.get(kind, 2)
        numbers = _lrand48(int(state[0]), count * each)
        state[0] = numbers[-1]
        return tuple((numbers >> 17).reshape(count, each).T)

    profit, size = _spanner(type, n, top, draw) if type in (11, 12, 13) else _plain(type, top, *draw(n, type))
    share = (seed - 1) % _SERIES + 1
    return profit, size, max(int(size.max()), share * sum(size.tolist()) // (_SERIES + 1))


def _plain(type: int, top: int, *draws: Ints) -> tuple[Ints, Ints]:
    # Types 14 to 16 drop their first draw. For the others, the second is the noise.
    size, noise, tenth = draws[-1 if type >= 14 else 0] % top + 1, draws[-1], top // 10
    match type:
        case 1:
            return noise % top + 1, size
        case 2:
            return np.maximum(1, size - tenth + noise % (2 * tenth + 1)), size
        case 3:
            return size + tenth, size
        case 4:
            return size, size + tenth
        case 5:
            return size + tenth - top // 1000 + noise % (2 * top // 1000 + 1), size
        case 6:
            return size, size
        case 9:
            return size, 100 * top + noise % tenth
        case 14:
            return size + np.where(size % 6, 2, 3) * tenth, size
        case 15:
            return (size + 2) // 3 * 3, size
        case _:
            return np.array([math.isqrt(4 * w * (4 * top - w)) // 3 for w in size.tolist()]), size


def _spanner(type: int, n: int, top: int, draw: Callable[[int, int], tuple[Ints, ...]]) -> tuple[Ints, Ints]:
    """Every item is 1 to 10 times one of two, which are of type 1, 2 or 3 at a fifth of the scale."""
    profit, size = ((values + 4) // 5 for values in _plain(type - 10, top, *draw(2, type - 10)))
    _, times, which = draw(n, type)
    return profit[which % 2] * (times % 10 + 1), size[which % 2] * (times % 10 + 1)


@kernel
def _lrand48(state: int, count: int) -> Ints:
    """Give the next states of POSIX's 48-bit generator. Its numbers are their top 31 bits."""
    states = np.empty(count, np.int64)
    for at in range(count):
        state = (state * 0x5DEECE66D + 0xB) & (2**48 - 1)
        states[at] = state
    return states
