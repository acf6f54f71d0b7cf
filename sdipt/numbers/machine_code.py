"""Numba's cache, made safe for a disk that many processes, users and kinds of CPU share."""

import contextlib
import hashlib
import pickle
import time
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.registry import cpu_target

from sdipt.folders import private_folder

_WAIT_SECONDS = 120.0


@cache
def target_digest() -> str:
    """Name the CPU and the compiler, so that each has cache files of its own.

    Numba lists all CPUs in one index, and numbers their files without a lock. Two that compile at once can take the
    same number, and one then loads the other's instructions.
    """
    target = (cpu_target.target_context.codegen().magic_tuple(), numba.__version__)
    return hashlib.sha256(repr(target).encode()).hexdigest()[:6]


def compiled(function: Callable[..., Any], signatures: Sequence[Any], **options: Any) -> Any:
    """Load from the cache, or compile and store. A cache that is unusable, full or damaged only costs time."""
    files: list[Path] = []
    try:
        dispatcher = _caching(function, options)
        folder, stem = Path(dispatcher.stats.cache_path), f"*.{function.__qualname__.rpartition('.')[2]}-*"
        files = list(folder.glob(f"{stem}.nb[ic]"))
        with contextlib.nullcontext() if len(files) > len(signatures) else _alone(folder):
            for signature in signatures:
                dispatcher.compile(signature)
    except (OSError, EOFError, pickle.UnpicklingError):
        for file in files:
            with contextlib.suppress(OSError):
                file.unlink()
        return numba.njit(list(signatures), **options)(function)
    dispatcher.disable_compile()
    return dispatcher


def _caching(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """Numba tries ``NUMBA_CACHE_DIR``, the module's own folder, and the user's home."""
    with contextlib.suppress(RuntimeError):
        return numba.njit(cache=True, **options)(function)
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(private_folder())
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError as error:
        raise OSError(error) from None
    finally:
        numba.config.CACHE_DIR = usual


@contextlib.contextmanager
def _alone(folder: Path) -> Iterator[None]:
    """Let one of the processes that start together compile, and the rest load its work. Nothing else rests on this."""
    with contextlib.ExitStack() as stack:
        deadline = time.monotonic() + _WAIT_SECONDS
        with contextlib.suppress(OSError, ImportError):
            import fcntl

            lock = stack.enter_context((folder / f"{target_digest()}.lock").open("a"))
            while time.monotonic() < deadline:
                with contextlib.suppress(BlockingIOError):
                    fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    break
                time.sleep(0.1)
        yield
