"""Which sweep a launch belongs to: a new one, an unfinished one like it, or one that it extends."""

import hashlib
import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from sdipt.errors import InputError
from sdipt.logs import log
from sdipt.runners.begun_here import note_begun_here
from sdipt.runners.config import Config
from sdipt.runners.messages import canonical
from sdipt.runners.planning.grid import Grid
from sdipt.runners.provenance import CODE_DIGEST, code_version, package_versions
from sdipt.storage.database import Database
from sdipt.storage.liveness import has_driver, this_driver
from sdipt.storage.provenance import SweepFile
from sdipt.storage.sweeps import Launch, Sweep, find_sweep, list_sweeps, start_sweep, unfinished_like
from sdipt.storage.urls import hide_all


def describe_launch(config: Config, grid: Grid, versus: Mapping[str, Any] | None = None) -> Launch:
    """``versus`` holds what else decides the runs of a paired comparison."""
    generated = any(source.path is None for source in grid.sources)
    code = {"sdipt": CODE_DIGEST, **{name: package_versions().get(name) for name in ("numpy", "numba")}}
    code |= {f"solver {name}": own.digest for name, own in grid.own_solvers.items()}
    code |= {f"instance source {source.name}": source.digest for source in grid.sources}
    code |= {f"problem {name}": own.digest for name, own in grid.own_problems.items()}
    versions = {name: own.version for name, own in grid.own_problems.items()}
    identity = {
        "code": code,
        "timing": asdict(config.timing),
        "threads": config.limits.threads,
        "own_solvers": {
            name: {"kind": own.code.kind, "takes_tree": own.takes_tree} for name, own in grid.entries.items()
        },
        "sizes": grid.sizes if generated else [],
        "seed_ranges": _ranges(grid.seeds) if generated else [],
        "runs": sorted({" ".join(run[:4]) for source in grid.sources for run in grid.runs(source)}),
        **({"trials": trials} if (trials := {name: n for name, n in grid.trials.items() if n > 1}) else {}),
        **({"own_problems": versions} if versions else {}),
        **({"versus": versus} if versus else {}),
    }
    decisive = [identity, asdict(config.limits), config.storage.solutions, config.sweep.name, config.sweep.tag]
    if config.sweep.reuse is not None and grid.provenance:  # so that it resumes only a sweep that reused too
        decisive.append(asdict(grid.provenance)["code"])
    stored = asdict(config)
    extras = {
        "config_dirs": [os.path.relpath(f) for f in grid.folders],
        "from_environment": stored.pop("from_environment"),
    }
    return Launch(
        name=config.sweep.name or "default",
        tag=config.sweep.tag,
        planned=grid.count_runs(),
        fingerprint=hashlib.sha256(canonical(decisive).encode()).hexdigest()[:24],
        identity=identity,
        config=hide_all(stored | {name: value for name, value in extras.items() if value}),
        code_version=code_version(),
        packages=package_versions(),
        driver=this_driver(),
        provenance=grid.provenance,
    )


def _ranges(seeds: Sequence[int]) -> list[list[int]]:
    """Give rising seeds as the first and last of each unbroken stretch."""
    if isinstance(seeds, range):
        return [[seeds[0], seeds[-1]]]
    ranges: list[list[int]] = []
    for seed in seeds:
        if ranges and seed == ranges[-1][1] + 1:
            ranges[-1][1] = seed
        else:
            ranges.append([seed, seed])
    return ranges


def claim(database: Database, launch: Launch, config: Config, files: Sequence[SweepFile] = ()) -> tuple[int, bool]:
    """Give the sweep's number, and whether it may already have runs."""
    settings = config.sweep
    note_begun_here(launch.config, files)
    if settings.extend or settings.retry:
        old = sweep_to_continue(database, launch, config)
        if not _claim_if_free(database, launch, old, files):
            raise _still_running(old)
        return old.id, True
    if not settings.fresh and (resumed := take_over(database, launch, files)):
        return resumed, True
    for old in list_sweeps(database)[-1:]:
        if old.state != "finished" and old.config == launch.config and old.fingerprint != launch.fingerprint:
            cause = _conflict(old.identity, launch.identity) or "its files differ."
            log.warning(f"not resuming sweep {old.id}: {cause}")
    return start_sweep(database, launch, None, files) or 0, False


def sweep_to_continue(database: Database, launch: Launch, config: Config) -> Sweep:
    """Give the sweep that ``sweep.extend`` or ``sweep.retry`` means, or say why it cannot be continued."""
    old = find_sweep(database, config.sweep.extend) if config.sweep.extend else _to_retry(database, launch)
    if conflict := _conflict(old.identity, launch.identity):
        raise InputError(f"sweep {old.id} cannot be continued: {conflict}")
    if has_driver(database, old):
        raise _still_running(old)
    return old


def _still_running(sweep: Sweep) -> InputError:
    return InputError(f"sweep {sweep.id} is still running ({sweep.driver})")


def take_over(database: Database, launch: Launch, files: Sequence[SweepFile] = ()) -> int | None:
    """Claim the newest unfinished sweep like this launch that has no driver, if there is one."""
    for old in reversed(unfinished_like(database, launch)):
        if _claim_if_free(database, launch, old, files):
            return old.id
    return None


def _claim_if_free(database: Database, launch: Launch, old: Sweep, files: Sequence[SweepFile]) -> bool:
    """A sweep may change though it has no driver, when the last write of a dead one arrives late."""
    while not has_driver(database, old):
        if start_sweep(database, launch, old, files) is not None:
            return True
        old = find_sweep(database, old.id)
    return False


def _to_retry(database: Database, launch: Launch) -> Sweep:
    same = [sweep for sweep in list_sweeps(database) if sweep.identity == launch.identity]
    if not same:
        raise InputError("sweep.retry found no sweep of this grid and code. Name one with sweep.extend=N.")
    return same[-1]


def _conflict(old: dict[str, Any], new: dict[str, Any]) -> str | None:
    """Say why runs of the new launch must not join the old sweep, if they must not."""
    if "versus" in old:
        return "it is one side of a paired comparison. Repeat the command that began it."
    if changed := [name for name, digest in old["code"].items() if new["code"].get(name, digest) != digest]:
        return f"{', '.join(changed[:5])} changed since it began, and old and new results would be mixed."
    if old["timing"] != new["timing"]:
        return f"it was measured with timing {old['timing']}."
    if old.get("threads", 1) != new["threads"]:
        return f"it was measured with limits.threads={old.get('threads', 1)}."
    lacking = [name for name in old["code"] if name not in new["code"]]
    lacking += [f"size {n}" for n in old["sizes"] if n not in new["sizes"]]
    lacking += [
        f"seeds {low} to {high}"
        for low, high in old["seed_ranges"]
        if not any(a <= low and high <= b for a, b in new["seed_ranges"])
    ]
    lacking += sorted(set(old["runs"]) - set(new["runs"]))
    lacking += [
        f"trials={count} of {name}"
        for name, count in old.get("trials", {}).items()
        if new.get("trials", {}).get(name, 1) < count
    ]
    if lacking:
        return f"the new grid lacks {'; '.join(lacking[:3])}. Repeat its command, and add to the lists."
    return None
