"""``sdipt bundle``: a folder from which someone else can check a study, and repeat it."""

import hashlib
import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from importlib.resources import files as resources
from pathlib import Path
from typing import Any

import jinja2
import yaml

from sdipt.analysis import write_report
from sdipt.analysis.report.export import export
from sdipt.analysis.tables import Study
from sdipt.database_files import is_plain_file
from sdipt.errors import InputError
from sdipt.formats.saving import new_folder, save
from sdipt.problems.registry import SOLVERS
from sdipt.runners.config import Config
from sdipt.runners.planning.stored_source import StoredSource
from sdipt.storage import load
from sdipt.storage.credentials import Credentials
from sdipt.storage.database import Database
from sdipt.storage.excerpt import learn_credentials, write_excerpt
from sdipt.storage.files import sweep_files
from sdipt.storage.provenance import NOT_FROM_AN_INDEX, SweepFile
from sdipt.storage.records import kind_of
from sdipt.storage.sweeps import Sweep, find_sweep
from sdipt.storage.urls import HIDDEN

DATABASE, SOURCE, CONFIG_DIR, EXPERIMENT = "results.db", "source", "conf", "study"
_NOT_OF_THE_STUDY = ("cluster", "storage", "sweep", "report", "from_environment")
_HEAD = """# @package _global_
# The resolved config of the sweep. "sdipt repeat" runs it in the bundle's copy of the folder in which that ran.
defaults:
  - override /generator: []
  - override /weights: []
  - override /solver: []
"""
_WORKING_FOLDER = "\0"  # it stands for an interpolation until all other text has been escaped


@dataclass(frozen=True)
class Bundled:
    """The paths are from the bundle's folder."""

    sweep: int
    copied: list[str]
    #: What its maker should know before sending it, and its reader too.
    notes: list[str]


def write_bundle(url: str, reference: int | str | None, out: Path) -> Bundled:
    """It runs none of the sweep's code."""
    with Database(url) as database:
        sweep, credentials = find_sweep(database, reference), Credentials()
        credentials.learn_environment()
        credentials.learn_urls(url)
        database.read(lambda connection: learn_credentials(connection, sweep.id, credentials))
        stored = sweep_files(database, sweep.id)
        _check_can_be_repeated(sweep, stored)
        notes: list[str] = []
        files = list(_to_copy(sweep, stored, credentials, notes.append))
        source = StoredSource(sweep, files, out / SOURCE)
        with new_folder(out):
            source.write()
            with Database(str(out / DATABASE), create=True, shared=True) as excerpt:
                kept = [file if file.role == "source" else replace(file, content=None) for file in files]
                references = Study(database, sweep)["best-known"]["run"].tolist()
                write_excerpt(database, excerpt, sweep.id, references, kept, credentials)
                sweep = find_sweep(excerpt, sweep.id)
            config = _study(sweep, files, source)
            notes += _notes_on(sweep, config, files)
            copied = [str(source.place(file.path).relative_to(out)) for file in files]
            _write_documents(out, source.working, sweep, config, dict(zip(copied, files, strict=True)), notes)
    return Bundled(sweep.id, copied, notes)


def _check_can_be_repeated(sweep: Sweep, files: Sequence[SweepFile]) -> None:
    if sweep.revision is not None:
        raise InputError(
            f"sweep {sweep.id} is one side of a paired comparison, whose code is in git. Bundle a plain sweep."
        )
    generators = sweep.config.get("generator", {})
    has_own = any(map(kind_of, [*sweep.config.get("solver", {}).values(), *generators.values()]))
    if sweep.provenance is None and (has_own or "file" in generators):
        raise InputError(f"sweep {sweep.id} is from an earlier version of sdipt, which kept no source. Run it again.")
    if (source := [f for f in files if f.role == "source"]) and not any(_content(sweep, file) for file in source):
        raise InputError(
            f"sweep {sweep.id} was merged without its source. Bundle it from the database in which it ran."
        )


def _content(sweep: Sweep, file: SweepFile) -> bytes | None:
    """Give a file as it was. One that is not stored is looked for where it lay, and from this folder."""
    if file.content is not None:
        return file.content
    from_here = os.path.relpath(file.path, sweep.provenance.folder if sweep.provenance else None)
    contents = (Path(path).read_bytes() for path in (file.path, from_here) if is_plain_file(path))
    return next((content for content in contents if hashlib.sha256(content).hexdigest() == file.digest), None)


def _to_copy(
    sweep: Sweep, files: Sequence[SweepFile], credentials: Credentials, note: Callable[[str], None]
) -> Iterator[SweepFile]:
    contents = {file.path: _content(sweep, file) for file in files if file.role != "credentials"}
    for file in files:
        if file.role == "source" and _is_text(content := contents[file.path] or b""):
            credentials.learn_source(content.decode(errors="replace"))
    for file in files:
        name = os.path.basename(file.path)
        if file.role == "credentials":
            place = os.path.relpath(file.path, sweep.provenance.folder if sweep.provenance else None)
            note(f"{name} is left out, since it may hold credentials. A repeat looks for your own as {place}.")
        elif (whole := contents[file.path]) is None and file.role == "input":
            raise InputError(f"the input {file.path} is gone or has changed since the sweep. Put it back as it was.")
        elif whole is None:
            note(f"{name} is left out: the database does not hold it, and it is gone or has changed since the sweep.")
        elif file.role == "source" and _is_text(whole):
            hidden = credentials.hide(whole.decode(errors="surrogateescape")).encode(errors="surrogateescape")
            if hidden != whole:
                note(f"A credential in {name} is replaced by {HIDDEN}.")
            yield replace(file, content=hidden, digest=hashlib.sha256(hidden).hexdigest())
        elif credentials.occur_in(whole):
            note(f"{name} is left out, since it holds a credential.")
        else:
            yield replace(file, content=whole)


def _is_text(content: bytes) -> bool:
    return b"\0" not in content


def _study(sweep: Sweep, files: Sequence[SweepFile], source: StoredSource) -> dict[str, Any]:
    """Give the config without what belongs to one machine. A credential is read from the environment, as it was."""
    config = {key.name: sweep.config[key.name] for key in fields(Config) if key.name in sweep.config}
    study = {key: value for key, value in config.items() if key not in _NOT_OF_THE_STUDY}
    study["sweep"] = {"name": sweep.name, "tag": sweep.tag}
    study["storage"] = {"solutions": config.get("storage", {}).get("solutions", False)}
    if inputs := [file.path for file in files if file.role == "input"]:
        study["generator"] = study["generator"] | {"file": study["generator"]["file"] | {"path": inputs}}
    study = source.relocated(study, lambda path: f"{_WORKING_FOLDER}/{path}")
    return dict(_for_hydra(study, config.get("from_environment", {}), ""))


def _for_hydra(value: Any, from_environment: Mapping[str, str], key: str) -> Any:
    if isinstance(value, dict):
        return {name: _for_hydra(v, from_environment, f"{key}.{name}".lstrip(".")) for name, v in value.items()}
    if key in from_environment and HIDDEN in str(value):
        return yaml.safe_load(from_environment[key]) if isinstance(value, list) else from_environment[key]
    if isinstance(value, list):
        return [_for_hydra(entry, {}, key) for entry in value]
    if isinstance(value, str):
        return re.sub(r"(\\*)\$\{", r"\1\1\\${", value).replace(_WORKING_FOLDER, "${hydra:runtime.cwd}")
    return value


def hidden_keys(config: Mapping[str, Any], above: str = "") -> Iterator[str]:
    for name, value in config.items():
        if isinstance(value, dict):
            yield from hidden_keys(value, f"{above}{name}.")
        elif HIDDEN in str(value):
            yield f"{above}{name}"


def _notes_on(sweep: Sweep, config: Mapping[str, Any], files: Sequence[SweepFile]) -> Iterator[str]:
    if sweep.state != "finished":
        yield "The sweep is unfinished, so it lacks some of the runs that a repeat will do."
    for key in hidden_keys(config):
        yield f"{key} held a credential. To repeat the study, add {key}=VALUE to the command, with its whole value."
    for name in sorted(set(re.findall(r"oc\.env:\s*(\w+)", str(config)))):
        yield f"A credential came from the environment. To repeat the study, set {name}."
    for key, code in sweep.provenance.code.items() if sweep.provenance else ():
        if code.doubt:
            yield f"{key} may need more than is here: {code.doubt}."
        for part in (part for part in code.parts if part.startswith("the environment variable ")):
            yield f"{key} reads {part}, whose value is not here."
    for name, version in sweep.provenance.packages.items() if sweep.provenance else ():
        if NOT_FROM_AN_INDEX in version:
            yield f"The package {name} was installed from a folder or a URL. It is not here, but a repeat needs it."
    folder = re.escape(os.fsencode(sweep.provenance.folder if sweep.provenance else "")) + rb"""[/"']"""
    for file in files:
        if (
            file.role == "source"
            and _is_text(file.content or b"")
            and re.search(b"[\"']" + folder, file.content or b"")
        ):
            yield f"{os.path.basename(file.path)} holds an absolute path, which will not lead into the bundle."


def _write_documents(
    out: Path,
    working: Path,
    sweep: Sweep,
    config: Mapping[str, Any],
    files: Mapping[str, SweepFile],
    notes: Sequence[str],
) -> None:
    """The rows and the report come from the bundle's own database, so they hold nothing that it does not."""
    url = str(out / DATABASE)
    export(rows := load(url, sweep.id), out / "results.csv")
    write_report(out / "report.html", sweep.id, url=url)
    text = yaml.safe_dump(config, sort_keys=False, allow_unicode=True)
    save(out / CONFIG_DIR / "experiment" / f"{EXPERIMENT}.yaml", _HEAD + text)
    packages = dict(sweep.packages)
    if sweep.provenance:  # which has an outside solver's package only if that solver ran
        outside = {solver.package for solver in SOLVERS.values()}
        packages = {
            name: version for name, version in packages.items() if name not in outside
        } | sweep.provenance.packages
    python = packages.pop("python", "3")
    pins = "".join("# " * (NOT_FROM_AN_INDEX in v) + f"{name}=={v}\n" for name, v in sorted(packages.items()))
    save(out / "requirements.txt", f"# sdipt {sweep.code_version}, on Python {python}\n{pins}")
    template = resources("sdipt.runners.sharing").joinpath("README.md.jinja").read_text("utf-8")
    page = jinja2.Environment(undefined=jinja2.StrictUndefined, trim_blocks=True).from_string(template)
    hardware = rows["hardware"].unique()
    save(
        out / "README.md",
        page.render(
            sweep=sweep,
            runs=len(rows),
            hardware=hardware,
            python=python,
            files=files,
            notes=notes,
            working=working.relative_to(out),
        ),
    )
