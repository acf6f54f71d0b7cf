"""``sdipt list`` and ``sdipt include-dir``."""

from importlib.resources import files

from sdipt.cli.printing import print_table


def list_all() -> None:
    """List the problems, solvers, generators, weights and experiments."""
    from sdipt.generators.catalogue import GENERATORS, WEIGHTS, defaults
    from sdipt.problems.registry import PROBLEMS, SOLVERS_OF

    kinds = {"l1": "l1", "weighted": "NP-hard", "unit": "unit"}
    generators, weights = (
        [(name, str(maker.__doc__).partition("\n")[0], ", ".join(defaults(maker))) for name, maker in makers.items()]
        for makers in (GENERATORS, WEIGHTS)
    )
    experiments = sorted(files("sdipt.conf").joinpath("experiment").iterdir(), key=lambda file: file.name)
    tables: dict[tuple[str, ...], list[tuple[str, ...]]] = {
        ("problem", "family", "asks for"): [
            (problem.name, problem.family, problem.summary) for problem in PROBLEMS.values()
        ],
        ("solver", "problems", "method", "parameters"): [
            (s.name, f"{family}: {', '.join(kinds[costs] for costs in s.costs)}", s.summary, ", ".join(s.defaults))
            for family, solvers in SOLVERS_OF.items()
            for s in solvers.values()
        ],
        ("generator", "shape", "parameters"): [*generators, ("file", "Instance files.", "path, reading options")],
        ("weights", "costs", "parameters"): [*weights],
        # An experiment's second line says what it is for.
        ("experiment", "purpose"): [
            (f.name.removesuffix(".yaml"), f.read_text().split("\n")[1][2:]) for f in experiments
        ],
    }
    for header, rows in tables.items():
        print_table(header, rows)
        print()


def include_dir() -> None:
    """Print the folder of sdipt.h, the header for a solver in C or C++."""
    from sdipt.runners.planning.building import INCLUDE_DIR

    print(INCLUDE_DIR)
