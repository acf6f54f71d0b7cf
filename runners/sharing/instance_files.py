"""``sdipt generate``: a grid's instances as files, with a manifest of the questions on them."""

import hashlib
import pickle
import re
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from sdipt.errors import InputError, Stopped, unknown
from sdipt.formats import models
from sdipt.formats.csv_files import csv_text
from sdipt.formats.saving import check_new_folder, new_folder, save
from sdipt.formats.writing import write
from sdipt.logs import log
from sdipt.numbers.scalars import plain
from sdipt.problems.family import family_named
from sdipt.problems.registry import PROBLEMS
from sdipt.runners.config import Config, Limits, check
from sdipt.runners.executor.executor import Executor
from sdipt.runners.executor.process_tree import Lost
from sdipt.runners.instances import InstanceCache, MadeInstance, with_content
from sdipt.runners.messages import Instance
from sdipt.runners.planning.grid import Grid, bare_grid
from sdipt.runners.planning.own_code import Places
from sdipt.runners.planning.problem_entries import configured_problems
from sdipt.runners.protocol import Export
from sdipt.storage.records import OWN_LIMIT, RunKey, problem_order

MANIFEST = "manifest.csv"
_SUFFIXES = {"json": ".json", "csv": ".csv", "knapsack": ".txt", "lp": ".lp", "mps": ".mps"}
_OF_AN_INSTANCE = ("generator", "generator_params", "weights", "n", "seed", "digest")
_LONGEST_STEM = 150


def write_instances(config: Config, places: Places, out: Path, kind: str) -> list[dict[str, Any]]:
    """Give the rows of the manifest. The config's solvers play no part."""
    if kind not in _SUFFIXES:
        raise unknown("format", kind, _SUFFIXES)
    check(config)
    problems = sorted(configured_problems(config.problem, places), key=problem_order)
    for name in (name for name in problems if name not in PROBLEMS):
        raise InputError(
            f"generate writes only the built-in problems' questions. To hand on those of {name}, use 'sdipt bundle', "
            "or 'sdipt replay RUN --out FILE.json' for one."
        )
    if kind == "knapsack":
        others = [name for name in problems if not PROBLEMS[name].is_knapsack or PROBLEMS[name].costs == "l1"]
        if not (problems := [name for name in problems if name not in others]):
            raise InputError(f"{others[0]} is no 0-1 knapsack. Use --format lp, or another problem.")
        if others:
            log.warning(f"left out, since they are no 0-1 knapsacks: {', '.join(others)}.")
    grid = bare_grid(replace(config, solver={"auto": {}}, problem=list(problems)), places)
    if config.sweep.dry_run:
        check_new_folder(out)
        log.info(f"{grid.count_runs():,} questions on {grid.count_instances():,} instances")
        return []
    with new_folder(out), tempfile.TemporaryDirectory(prefix="sdipt-") as scratch:
        writer = _Writer(grid, config.limits, out, kind, Path(scratch))
        try:
            rows = list(writer.rows())
        finally:
            writer.executor.stop()
        if not rows:
            raise InputError("there is nothing to write, since no target is within reach")
        save(out / MANIFEST, csv_text(list(rows[0]), (list(row.values()) for row in rows)))
    return rows


class _Writer:
    def __init__(self, grid: Grid, limits: Limits, out: Path, kind: str, scratch: Path) -> None:
        self._grid, self._limits, self._out, self._kind, self.executor = grid, limits, out, kind, Executor()
        self._instances, self._stems = InstanceCache(scratch), {Path(MANIFEST).stem}

    def rows(self) -> Iterator[dict[str, Any]]:
        for instance in self._grid.instances():
            made, stem = self._made(instance), self._stem(instance.name)
            described = {"instance": instance.name, **{name: getattr(made.record, name) for name in _OF_AN_INSTANCE}}
            shared = self._tree_file(made, stem) if self._kind in ("json", "csv") else None
            for key in self._grid.runs(instance.source):
                if file := shared or self._question_file(made, key, f"{stem}_{key.problem}_{key.budget}"):
                    question = {
                        "problem": key.problem,
                        "budget_fraction": None if key.budget == OWN_LIMIT else float(key.budget),
                        "limit_value": plain(made.limit(key, {})),
                        "sense": PROBLEMS[key.problem].sense,
                    }
                    yield {"file": file["file"]} | described | question | file

    def _made(self, instance: Instance) -> MadeInstance:
        """A user's generator runs in a solver process, as in a sweep, since its trees may depend on the hash seed."""
        try:
            if (generator := self._grid.own_generators.get(instance.source.config_key)) is None:
                return self._instances.get(with_content(instance), None)
            request = Export(instance, generator, next(iter(self._grid.runs(instance.source))), "tree", {})
            record, _, tree = self.executor.call(request, self._limits)
            return MadeInstance(pickle.loads(tree), record.digest, self._instances.loader, identity=(), record=record)
        except Stopped:
            raise
        except Lost as lost:
            raise InputError(f"cannot make {instance.name}: {lost.fault.cause}") from None
        except Exception as error:
            raise InputError(f"cannot make {instance.name}: {type(error).__name__}: {error}") from error

    def _stem(self, name: str) -> str:
        """Give a name that any file system takes, also one that does not tell capitals from small letters."""
        stem = wanted = re.sub(r"[^\w.-]+", "_", name.replace("=", ""), flags=re.ASCII).strip("_.-") or "instance"
        if len(wanted) > _LONGEST_STEM or wanted.lower() in self._stems:
            stem = f"{wanted[:_LONGEST_STEM]}_{hashlib.sha256(name.encode()).hexdigest()[:8]}"
        self._stems.add(stem.lower())
        return stem

    def _tree_file(self, made: MadeInstance, stem: str) -> dict[str, Any]:
        write(made.tree, path := self._out / (stem + _SUFFIXES[self._kind]))
        return _manifest_entry(path)

    def _question_file(self, made: MadeInstance, key: RunKey, stem: str) -> dict[str, Any] | None:
        problem, path = PROBLEMS[key.problem], self._out / (stem + _SUFFIXES[self._kind])
        model = family_named(problem.family).model(made.tree, problem, made.limit(key, {}))
        if self._kind != "knapsack":
            save(path, (models.as_lp if self._kind == "lp" else models.as_mps)(model, stem))
            return _manifest_entry(path)
        if (knapsack := models.as_knapsack(model)) is None:
            log.warning(f"left out, since its target is out of reach: {key.problem} on {made.record.name}.")
            return None
        text, offset, factor = knapsack
        save(path, text)
        return _manifest_entry(path) | {"offset": plain(offset), "factor": plain(factor)}


def _manifest_entry(path: Path) -> dict[str, Any]:
    return {"file": path.name, "sha256": hashlib.sha256(path.read_bytes()).hexdigest()}
