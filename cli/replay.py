"""``sdipt replay`` and ``sdipt verify``."""

import math
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sdipt.cli import options
from sdipt.cli.printing import agrees, print_table, printable
from sdipt.cli.show import answer_of, print_fields, question_of
from sdipt.errors import InputError, WrongAnswer
from sdipt.logs import log
from sdipt.storage import DEFAULT_URL

if TYPE_CHECKING:
    from sdipt.runners.config import Limits
    from sdipt.runners.replay.replayer import Replayer
    from sdipt.runners.replay.stored_run import RunLoader
    from sdipt.storage.provenance import SweepFile
    from sdipt.storage.records import RunRecord
    from sdipt.storage.sweeps import Sweep

_MOST_FUNCTIONS = 15
_LONG_SECONDS = 5.0
_ConfigDirs = Annotated[
    list[Path] | None, typer.Option("--config-dir", metavar="DIR", help="Also look for your code in and beside it.")
]


def replay(
    run: options.Run,
    db: options.Db = DEFAULT_URL,
    shrink: Annotated[bool, typer.Option("--shrink", help="Cut the instance down while the fault stays.")] = False,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the instance; .json keeps its limit.")] = None,
    pdb: Annotated[bool, typer.Option("--pdb", help="Open the debugger where the solver raises.")] = False,
    seconds: Annotated[float, typer.Option(min=0, metavar="S", help="The longest that shrinking may take.")] = 120,
    attempts: Annotated[int | None, typer.Option(min=1, metavar="N", help="The most solves for shrinking.")] = None,
    function: Annotated[str | None, typer.Option(metavar="FILE.py:NAME", help="Where the solver now is.")] = None,
    config_dirs: _ConfigDirs = None,
    limits: Annotated[bool, typer.Option("--limits", help="Apply the sweep's limits on time and memory.")] = False,
    profile: Annotated[bool, typer.Option("--profile", help="Say which functions its time goes to.")] = False,
    stored_source: Annotated[
        bool, typer.Option("--stored-source", help="Run the source that the sweep kept, and not today's files.")
    ] = False,
    yes: options.Yes = False,
) -> None:
    """Make a run's instance again, and solve it here. Exits 1 if the solver fails again."""
    from sdipt.runners.environment import has_debugger, solver_variables
    from sdipt.storage.database import Database
    from sdipt.storage.files import kept_source
    from sdipt.storage.lookup import find_run, rivals
    from sdipt.storage.sweeps import find_sweep

    if profile and (shrink or pdb):
        raise InputError("--profile goes with neither --shrink nor --pdb")
    if (debugged := not (shrink or profile) and (pdb or has_debugger())) and limits:
        raise InputError("--limits cannot go with a debugger, under which the solver runs in this very process")
    if stored_source and function:
        raise InputError("--function names today's code, so it does not go with --stored-source")
    with Database(db) as database:
        stored = find_run(database, run)
        sweep, others = find_sweep(database, stored.sweep), [rival.record for rival in rivals(database, stored)]
        files = kept_source(database, sweep.id) if stored_source else None
    if stored_source and not files and sweep.own_solver(stored.record.key.solver):
        raise InputError(f"this database has no source of sweep {sweep.id}. Leave out --stored-source to use today's.")
    if debugged:
        os.environ.update(solver_variables(sweep.threads))  # before NumPy is imported, as in a solver process

    from sdipt.cli.shrinking import answers_file, shrink_run, write_question
    from sdipt.formats.saving import file_type
    from sdipt.formats.writing import SUFFIXES

    if shrink:
        out = out or Path(f"run-{run}-shrunk.json")
    if out is not None:
        file_type(out, SUFFIXES)
        options.check_outputs_of_sweeps(db, [out, answers_file(out)] if shrink else [out])
    if not yes:
        solvers = list(sweep.config["solver"]) if shrink else [stored.record.key.solver]
        _ask_before_running(sweep, solvers, config_dirs, files, stored.record.key.solver if function else None)
    with _loading(sweep, config_dirs, files) as loader:
        question = loader.question(stored)
        print_fields([*question_of(stored), *answer_of(stored.record)])
        for notice in loader.changed_problems():
            log.warning(notice)
            others = []
        if out is not None and not shrink:
            write_question(question, out)
        replayer, applied = loader.replayer(stored, function), loader.limits
        if shrink and out:
            return shrink_run(replayer, loader.reference(replayer), applied, seconds, attempts or math.inf, out)
        if not limits and stored.record.status == "timeout":
            applied = replace(applied, memory_mb=None)
        elif not limits:
            applied = replace(applied, seconds=None, memory_mb=None, setup_seconds=math.inf)
        if profile:
            return _profile(replayer, applied, stored.record)
        _watch(replayer, applied, others, debugged, pdb)


def _ask_before_running(
    sweep: "Sweep",
    solvers: list[str],
    folders: list[Path] | None,
    files: "list[SweepFile] | None" = None,
    replaced: str | None = None,
) -> None:
    from sdipt.runners.replay.stored_code import code_from_elsewhere

    if shown := code_from_elsewhere(sweep, solvers, folders or [], files or [], replaced):
        heading = f"There is no record that you began sweep {sweep.id} in this folder. It would run this:"
        print(printable("\n\n".join([heading, *shown, ""])), end="", file=sys.stderr)
        if not agrees("Run it here?", "nothing was run"):
            raise InputError("nothing was run")


def _profile(replayer: "Replayer", limits: "Limits", record: "RunRecord") -> None:
    """A run that failed or took long is solved only once, so it is sampled from its start."""
    from sdipt.analysis.regressions.causes import function_samples

    print("\nProfiling it:", flush=True)
    found = replayer.profile(limits, from_start=record.seconds is None or record.seconds > _LONG_SECONDS)
    if found.missing:
        raise InputError(f"there is no profile: {found.missing}")
    most = function_samples(found).most_common(_MOST_FUNCTIONS)
    rows = [(f"{count / found.samples:.1%}", frame.name, frame.place) for frame, count in most]
    print_table(["time", "function", "place"], rows, ["time"])
    print(f"From {found.samples:,} samples of whole solves, which include sdipt's reduction and scoring.")
    print("Time in a package that the solver calls counts for the function that called it.")


@contextmanager
def _loading(
    sweep: "Sweep", folders: list[Path] | None, files: "list[SweepFile] | None" = None
) -> Iterator["RunLoader"]:
    from sdipt.runners.planning.stored_source import StoredSource
    from sdipt.runners.posed_problems import ProblemFault
    from sdipt.runners.replay.stored_run import RunLoader

    with tempfile.TemporaryDirectory(prefix="sdipt-") as scratch, ExitStack() as stack:
        source = None
        if files:
            source = StoredSource(sweep, files, Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="sdipt-"))))
            source.write()
            stack.enter_context(source.on_import_path())
        try:
            yield RunLoader(sweep, folders or [], Path(scratch), source)
        except ProblemFault as fault:
            raise InputError(str(fault)) from None


def _watch(
    replayer: "Replayer", limits: "Limits", others: "list[RunRecord]", debugged: bool, post_mortem: bool
) -> None:
    """Under a debugger the solver runs in this process. Its claims are set against the others' stored answers."""
    from sdipt.storage.records import against_rivals

    print("\nSolving it again:", flush=True)
    errors: list[BaseException] = []
    try:
        result = replayer.solve_in_foreground(limits, errors.append) if debugged else replayer.solve_on_terminal(limits)
    except KeyboardInterrupt as interrupt:
        if post_mortem:
            _debug(interrupt)
        raise
    record = against_rivals(result.record, others)
    if str(record.message).startswith("BdbQuit"):
        log.warning("The debugger was quit, so the solve has no result.")
        raise typer.Exit(1)
    print_fields(list(answer_of(record)))
    if record.traceback:
        print("\n" + printable(record.traceback.rstrip()))
    if post_mortem and errors and record.status != "skipped":
        _debug(errors[0])
    if record.status not in ("optimal", "feasible", "infeasible", "skipped"):
        raise typer.Exit(1)


def _debug(error: BaseException) -> None:
    import pdb

    pdb.post_mortem(error.__traceback__)


def verify(
    sweep: options.Sweep = None, db: options.Db = DEFAULT_URL, config_dirs: _ConfigDirs = None, yes: options.Yes = False
) -> None:
    """Check a sweep's stored solutions, without running any solver. Exits 1 if any run is wrong."""
    from sdipt.storage.database import Database
    from sdipt.storage.lookup import runs_with_solutions
    from sdipt.storage.sweeps import find_sweep, status_counts

    checked = wrong = 0
    with Database(db) as database, _loading(found := find_sweep(database, sweep), config_dirs) as loader:
        if not yes:
            _ask_before_running(found, [], config_dirs)
        for notice in loader.changed_problems():
            log.warning(notice)
        for run in runs_with_solutions(database, found.id):
            checked += 1
            try:
                loader.verify(run)
            except WrongAnswer as error:
                wrong += 1
                print(printable(f"run {run.id}: {error}"))
        counts = status_counts(database, found.id)
    without = sum(counts.values()) - checked
    if not checked:
        raise InputError(f"sweep {found.id} has no stored solutions. Run it with storage.solutions=true.")
    print(
        f"{checked - wrong:,} of {checked:,} stored solutions hold." + f" {without:,} runs have none." * bool(without)
    )
    if stored_wrong := counts.get("wrong"):
        print(f"That does not clear the {stored_wrong:,} runs stored as wrong: a valid answer can have a false claim.")
    if wrong or stored_wrong:
        raise typer.Exit(1)
