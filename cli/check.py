"""``sdipt check``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sdipt.cli.printing import print_table, printable
from sdipt.cli.show import print_fields
from sdipt.errors import InputError
from sdipt.logs import log, muted

if TYPE_CHECKING:
    from sdipt.runners.replay.checking import Cell, Checked

# Later overrides win. On a dozen items, a solve that takes this long has hung.
_DEFAULTS = ["problem=[all,shortest]", "limits.seconds=10"]
_COVERING = {"nothing fits": "one item covers", "all fits": "all are needed"}


def check(
    solver: Annotated[str, typer.Argument(metavar="SOLVER", help="A solver's name, as solver= takes it.")],
    overrides: Annotated[
        list[str] | None, typer.Argument(metavar="[KEY=VALUE ...]", help="Such as its parameters, problem or limits.")
    ] = None,
    config_dir: Annotated[Path | None, typer.Option(metavar="DIR", help="The folder of your own configs.")] = None,
    seconds: Annotated[float, typer.Option(min=0, metavar="S", help="The longest to spend on cases of a solver.")] = 60,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the smallest failing case as .json.")] = None,
) -> None:
    """Try a new solver on edge cases, against enumeration. Exits 1 and prints the smallest case that fails."""
    from sdipt.cli.shrinking import write_question
    from sdipt.formats.saving import check_not_an_input, check_writable, file_type
    from sdipt.formats.writing import SUFFIXES
    from sdipt.runners.config import check as check_config
    from sdipt.runners.planning.grid import build_grid
    from sdipt.runners.planning.overrides import compose
    from sdipt.runners.planning.own_code import Places
    from sdipt.runners.replay.checking import check_solver

    if out is not None:
        file_type(out, SUFFIXES)
    words = [*_DEFAULTS, solver if "=" in solver else f"solver={solver}", *(overrides or [])]
    failures = []
    for config, folders in compose(words + ["--config-dir", str(config_dir)] * bool(config_dir)):
        check_config(config)
        with muted("sdipt"):  # since few solvers support all problems
            grid = build_grid(config, Places([Path.cwd()], folders))
        if out is not None:
            check_writable(out)
            check_not_an_input(out, (file.path for file in grid.files))
        for name in grid.own_problems:
            raise InputError(
                f"check has edge cases only for the built-in problems. To test a solver of {name}, run it beside an "
                "exact one on small instances, and shrink a failure with 'sdipt replay RUN --shrink'."
            )
        for notice in (notice for entry in grid.entries.values() for notice in entry.notices()):
            log.warning(notice)
        for variant in grid.variants:
            log.info(f"checking {variant.title}")
            found = check_solver(variant, grid.own_solvers.get(variant.solver), config.limits, seconds)
            _print_summary(variant.title, found)
            _print_failures(found)
            failures += found.smallest
    if failures and out is not None:
        write_question(failures[0].question, out)
    if failures:
        raise typer.Exit(1)


def _print_summary(title: str, found: "Checked") -> None:
    from sdipt.runners.replay.edge_cases import GROUPS

    def outcome(cell: "Cell") -> str:
        if cell in found.failed:
            status = found.failed[cell].result.record.status
            return f"FAILED ({'wrong' if status in ('optimal', 'feasible') else status})"
        counts = ((found.passed[cell], "passed"), (found.refused[cell], "refused"))
        return ", ".join(f"{count} {word}" for count, word in counts if count)

    names = [group + (f"; {_COVERING[group]}" if group in _COVERING else "") for group in GROUPS]
    rows = [(name, outcome((group, False)), outcome((group, True))) for name, group in zip(names, GROUPS, strict=True)]
    print_table(["cases", "packing (a budget)", "covering (a target)"], rows)
    passed, refused = found.passed.total(), found.refused.total()
    verdict = "fails" if found.failed else f"passes {passed:,} cases" + f", and refuses {refused:,}" * bool(refused)
    print(printable(f"\n{title} {verdict}."))
    if found.untried:
        print(f"Time ran out before the {found.untried:,} largest cases. Raise --seconds to try them.")
    if found.inexact:
        print(
            f"{found.inexact:,} of its answers are not optimal. That is no failure, since it does not claim that they "
            "are. If they should be, give its entry exact: true."
        )


def _print_failures(found: "Checked") -> None:
    from sdipt.runners.replay.checking import as_given, failure

    for number, tried in enumerate(found.smallest):
        text, describe = as_given(tried)
        which = "The smallest failing case" if number == 0 else "The smallest case that fails in another way"
        print(f"\n{which}, on {tried.question.key.problem}, as the solver gets it:\n\n{text}")
        record, answer = tried.result.record, tried.result.answer
        answered = [(whose, describe(one)) for whose, one in (("solver", answer), ("optimum", tried.best)) if one]
        print_fields([("failure", str(failure(tried))), *answered])
        for title, said in (("", record.traceback), ("It printed:\n", record.output)):
            if said:
                print(f"\n{title}{printable(said.rstrip())}")
    print()
