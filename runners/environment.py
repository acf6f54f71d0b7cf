"""The one environment in which every kind of solver and generator runs, in every mode."""

import os
import sys

#: Dask's nanny gives its workers this seed, so the sweeps of all versions have had it.
HASH_SEED = {"PYTHONHASHSEED": "6640"}
# Left alone, glibc's thresholds follow the largest block freed so far. A solve's page faults, which can be most of its
# time, would then depend on what ran before it. These are the values to which they grow in a long-running process.
_ALLOCATOR = {"MALLOC_MMAP_THRESHOLD_": str(32 << 20), "MALLOC_TRIM_THRESHOLD_": str(64 << 20)}
_THREAD_VARIABLES = (
    *(f"{name}_NUM_THREADS" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR", "BLIS", "RAYON", "JULIA")),
    *("VECLIB_MAXIMUM_THREADS", "SDIPT_THREADS"),
)


def solver_variables(threads: int) -> dict[str, str]:
    return HASH_SEED | _ALLOCATOR | dict.fromkeys(_THREAD_VARIABLES, str(threads))


def temporary_variables(folder: str) -> dict[str, str]:
    return dict.fromkeys(("TMPDIR", "TMP", "TEMP"), folder)


def restart_with_hash_seed() -> None:
    """Begin this command again in the solvers' environment, since Python takes its hash seed only as it starts."""
    if not HASH_SEED.items() <= os.environ.items():
        command = [sys.executable, "-P", "-m", "sdipt", *sys.argv[1:]]
        os.execve(sys.executable, command, os.environ | HASH_SEED | _ALLOCATOR)


def has_debugger() -> bool:
    """Tell whether this command was itself started under a debugger, such as that of an editor."""
    monitoring = getattr(sys, "monitoring", None)
    monitored = monitoring is not None and monitoring.get_tool(monitoring.DEBUGGER_ID) is not None
    return monitored or sys.gettrace() is not None or "pydevd" in sys.modules
