"""``sdipt repeat``: running a bundle's study again, and comparing the answers."""

import hashlib
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import chdir, contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from sdipt.analysis.runs import are_close, floats
from sdipt.database_files import is_plain_file
from sdipt.errors import InputError
from sdipt.formats.saving import check_not_an_input
from sdipt.logs import log
from sdipt.runners.config import Config
from sdipt.runners.planning.overrides import compose
from sdipt.runners.planning.own_code import NO_FILE, Places
from sdipt.runners.planning.problem_entries import functions_of
from sdipt.runners.planning.stored_source import StoredSource
from sdipt.runners.provenance import CODE_DIGEST, code_version
from sdipt.runners.sharing.bundle import CONFIG_DIR, DATABASE, EXPERIMENT, SOURCE, hidden_keys
from sdipt.storage import load
from sdipt.storage.database import Database
from sdipt.storage.entries import with_todays_keys
from sdipt.storage.files import sweep_files
from sdipt.storage.moving import merge_databases
from sdipt.storage.records import ANSWERED, kind_of
from sdipt.storage.sweeps import find_sweep, list_sweeps
from sdipt.storage.urls import HIDDEN

EQUAL, DIFFERENT, NOT_COMPARED = "equal", "different", "depends on the machine"
_RUN = ["instance", "problem", "problem_params", "budget_fraction", "solver", "solver_params", "trial"]
_JSON_TEXT = re.compile(r'"(?:[^"\\]|\\.)*"')
_ANSWER = ["run", "digest", "status", "objective"]


class Repeat:
    def __init__(self, folder: Path) -> None:
        self._folder = folder = folder.absolute()
        if (
            not (folder / DATABASE).is_file()
            or not (folder / CONFIG_DIR / "experiment" / f"{EXPERIMENT}.yaml").is_file()
        ):
            raise InputError(f"{folder} is no bundle. Name a folder that 'sdipt bundle' wrote.")
        with Database(str(folder / DATABASE)) as database:
            self._sweep = find_sweep(database, None)
            self._files = sweep_files(database, self._sweep.id)
            self._references = [str(sweep.id) for sweep in list_sweeps(database) if sweep.auxiliary]
        self._source = StoredSource(self._sweep, self._files, folder / SOURCE)

    @contextmanager
    def prepared(self, overrides: Sequence[str]) -> Iterator[tuple[Config, Places]]:
        """Meanwhile, the working folder is the bundle's copy of the sweep's."""
        self._source.working.mkdir(parents=True, exist_ok=True)  # an archive may have dropped an empty folder
        here, words = Path.cwd(), ["--config-dir", str(self._folder / CONFIG_DIR), f"experiment={EXPERIMENT}"]
        with chdir(self._source.working), self._source.on_import_path():
            composed = compose([*words, *overrides], str(self._folder / "repeated.db"))
            places = self._source.places()
            if len(composed) != 1:
                raise InputError("a study is repeated once, so Hydra's own flags do not apply")
            config = self._with_todays_keys(composed[0][0])
            url = config.storage.url.removeprefix("sqlite:///")
            if "://" not in url:
                config.storage.url = str(here / Path(url).expanduser())
                check_not_an_input(config.storage.url, [self._folder / DATABASE])
            config.report = str(here / config.report if config.report else self._folder / "repeated.html")
            self._check(config, places)
            if self._references and not config.sweep.dry_run:  # so that the new report has the best known values too
                merge_databases(str(self._folder / DATABASE), config.storage.url, self._references, with_source=False)
            _find_programs(config)
            for notice in self._differences():
                log.warning(notice)
            yield config, places

    def _with_todays_keys(self, config: Config) -> Config:
        stored = {"solver": config.solver, "problem": config.problem, "from_environment": config.from_environment}
        return replace(config, **with_todays_keys(stored, self._sweep.identity["runs"], self._sweep.code_version))

    def _check(self, config: Config, places: Places) -> None:
        groups = {"solver": config.solver, "generator": config.generator}
        groups |= {"problem": config.problem} if isinstance(config.problem, dict) else {}
        if keys := list(hidden_keys(groups)):
            raise InputError(
                f"{keys[0]} held a credential, which the bundle lacks. Add {keys[0]}=VALUE to the command."
            )
        for key, function in functions_of(groups):
            if function.startswith(NO_FILE) and key not in places.given:
                python = self._sweep.packages.get("python")
                raise InputError(
                    f"{key} was in no file. Only Python {python} can load it, and only if the bundle has it."
                )

    def _differences(self) -> Iterator[str]:
        if self._sweep.identity.get("code", {}).get("sdipt") != CODE_DIGEST:
            yield f"The study ran sdipt {self._sweep.code_version}. This is {code_version()}."
        for file in self._files:
            content = path.read_bytes() if is_plain_file(path := self._source.place(file.path)) else None
            if content is None or (b"\0" not in content and hashlib.sha256(content).hexdigest() != file.digest):
                yield f"{os.path.relpath(path, self._folder)} is not as it was in the study."

    def compared(self, url: str, sweep: int) -> pd.DataFrame:
        """Give the runs that both have, with the bundle's answers as ``*_before``, and a verdict as ``answer``."""
        old, new = load(str(self._folder / DATABASE), self._sweep.id), load(url, sweep)
        for name in ("instance", "problem_params", "solver_params"):
            new[name] = new[name].map(cache(self._as_in(old[name].unique().tolist()))).astype(old[name].dtype)
        both = new[[*_RUN, *_ANSWER, "tolerance"]].merge(old[_RUN + _ANSWER], on=_RUN, suffixes=("", "_before"))
        same = np.ones(len(both), bool)
        for name in _ANSWER[1:]:
            pairs = zip(both[name].tolist(), both[f"{name}_before"].tolist(), strict=True)
            equal = np.array(
                [pd.isna(a) and pd.isna(b) if pd.isna(a) or pd.isna(b) else a == b for a, b in pairs], bool
            )
            if name == "objective":
                equal |= are_close(floats(both[name]), floats(both[f"{name}_before"]), both.pop("tolerance"))
            same &= equal
        statuses = both[["status", "status_before"]]
        stopped = statuses.isin(["timeout", "out_of_memory"]).any(axis=1)
        stopped |= statuses.isin(["feasible"]).any(axis=1) & both["solver_params"].str.contains('"time_limit"')
        stopped &= ~statuses.isin(["crashed", "wrong"]).any(axis=1)
        both = both.assign(answer=np.select([same, stopped], [EQUAL, NOT_COMPARED], DIFFERENT))
        both.attrs["not repeated"] = len(old) - both["run_before"].nunique()
        return both

    def _as_in(self, stored: list[str]) -> Callable[[str], str]:
        """A name or a parameter may hold a path that has moved, or a credential that is hidden."""
        moved = {text: self._source.relocated(text, lambda path: HIDDEN + os.path.basename(path)) for text in stored}
        forms = [(text, form) for text, form in moved.items() if HIDDEN in form]
        forms += [(text, _JSON_TEXT.sub(lambda v: HIDDEN if HIDDEN in v[0] else v[0], form)) for text, form in forms]
        patterns = [(text, ".*".join(map(re.escape, form.split(HIDDEN)))) for text, form in forms]
        return lambda text: next((old for old, pattern in patterns if re.fullmatch(pattern, text)), text)


def _find_programs(config: Config) -> None:
    """Put this machine's program in the place of one that the study named by a path which is not here."""
    for entry in config.solver.values():
        words = entry[kind] if (kind := kind_of(entry)) in ("command", "server") else [""]
        if os.path.isabs(program := str(words[0])) and not os.path.exists(program):
            name = os.path.basename(program)
            if found := sys.executable if re.fullmatch(r"python[\d.]*", name) else shutil.which(name):
                log.warning(f"{found} takes the place of {program}.")
                words[0] = found


def failures_of(compared: pd.DataFrame) -> Iterator[str]:
    """Say in which ways a repeat has failed, beyond the answers that differ."""
    now, before = (
        compared[f"status{end}"].isin(ANSWERED) | compared[f"objective{end}"].notna() for end in ("", "_before")
    )
    if not (now & (compared["answer"] == EQUAL)).any():
        yield "No answer was reproduced."
        return
    for solver in sorted(set(compared["solver"][before]) - set(compared["solver"][now])):
        yield f"None of the answers of {solver} was reproduced."


def verdict(compared: pd.DataFrame) -> str:
    counts, lines = compared["answer"].value_counts(), []
    for run in compared[compared["answer"] == DIFFERENT].head(5).to_dict("records"):
        now, then = (f"{run['status' + end]} ({run['objective' + end]})" for end in ("", "_before"))
        change = f"{then} before, and now {now}" if now != then else "the instance is not the same"
        lines.append(f"run {run['run']}, of {run['solver']} for {run['problem']} on {run['instance']}: {change}")
    said = f"{counts.get(EQUAL, 0):,} of {len(compared):,} answers equal the bundle's."
    said += f" {counts.get(NOT_COMPARED, 0):,} met a limit on time or memory, so they depend on the machine." * (
        NOT_COMPARED in counts
    )
    said += f" {counts.get(DIFFERENT, 0):,} differ." * (DIFFERENT in counts)
    left = compared.attrs["not repeated"]
    said += f" The new sweep lacks {left:,} of the bundle's runs." * bool(left)
    return "\n".join([*lines, said, *failures_of(compared)])
