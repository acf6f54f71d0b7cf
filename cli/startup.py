"""Shortening the life of a process in which imports are most of a small job."""

import atexit
import gc
import sys
from collections.abc import Sequence


class _Unprobed:
    """Hide what Arrow and Numba import only to see whether it is there. They work without it."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if name in ("pandas", "scipy.linalg"):
            raise ModuleNotFoundError(f"{name} is not loaded for this command", name=name)


def hasten(arguments: Sequence[str]) -> None:
    gc.set_threshold(100_000)  # modules make many objects and no garbage
    atexit.register(gc.freeze)
    if arguments and arguments[0] in ("solve", "frontier") and not any(a.startswith("--plot") for a in arguments):
        gc.disable()
        sys.meta_path.insert(0, _Unprobed())
