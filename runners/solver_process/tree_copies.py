"""Copies of trees, so that a solver which changes its tree harms only itself."""

import copy
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from sdipt.runners.solver_process.usage import MemoryMonitor
from sdipt.trees.tree import Tree


class TreeCopies:
    """Read-only copies of trees for one solver. A copy is used again until the solver is seen to change one."""

    def __init__(self, memory: MemoryMonitor) -> None:
        self._memory = memory
        self._copies: WeakKeyDictionary[Tree, tuple[Tree, list[tuple[np.ndarray, np.ndarray]]]] = WeakKeyDictionary()
        self._changes_them = False

    def copy_of(self, tree: Tree) -> Tree:
        if not self._changes_them and tree in self._copies:
            copied, arrays = self._copies[tree]
            same_labels = "labels" not in vars(copied) or copied.labels == tree.labels
            if same_labels and all(ours.tobytes() == theirs.tobytes() for ours, theirs in arrays):
                return copied
            self._changes_them = True
        memo: dict[int, Any] = {}
        with self._memory.for_harness():
            copied = copy.deepcopy(tree, memo)
        arrays = [(part, memo[id(part)]) for part in memo[id(memo)] if isinstance(part, np.ndarray)]
        for _, theirs in arrays:
            theirs.flags.writeable = False
        self._copies[tree] = copied, arrays
        return copied
