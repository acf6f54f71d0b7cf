"""Dominance between items: an item is dropped if it does not fit together with all that are at least as good."""

import numpy as np

from sdipt.numbers.arrays import Ints
from sdipt.numbers.jit import kernel


def undominated(good: Ints, bad: Ints, size: Ints, room: int) -> Ints:
    """Give the items that fit the room together with all that have at least their ``good`` and at most their ``bad``.

    Exchanging an item for one as good does no harm, so some optimum holds only such items. O(n log n).
    """
    order = np.lexsort((bad, -good))
    ranks = np.unique(bad[order], return_inverse=True)[1]
    return order[_sums_up_to(ranks, size[order]) <= room]


@kernel
def _sums_up_to(ranks: Ints, steps: Ints) -> Ints:
    """Add to each step the earlier ones of no higher rank, with a Fenwick tree."""
    tree, sums = np.zeros(len(ranks) + 1, np.int64), steps.copy()
    for i in range(len(ranks)):
        at = ranks[i] + 1
        while at > 0:
            sums[i] += tree[at]
            at -= at & -at
        at = ranks[i] + 1
        while at < len(tree):
            tree[at] += steps[i]
            at += at & -at
    return sums
