"""Everything that a database or an instance holds, as plain values that JSON keeps exactly."""

import hashlib
import json
from datetime import datetime
from decimal import Decimal

import pandas as pd
import sqlalchemy as sa

import sdipt
from sdipt import analysis
from sdipt.storage import load

ORDER = {
    **dict.fromkeys(("sweeps", "launches", "workers", "instances", "runs"), "id"),
    "pairings": "sweep_id",
    "bouts": "sweep_id, round, instance, problem, budget, solver, solver_params",
    "files": "sweep_id, path",
    "contents": "digest",
}
LONGEST_KEPT = 300


def plain(value):
    if isinstance(value, datetime | Decimal):
        return str(value)
    if isinstance(value, bytes | memoryview):
        return value.hex()
    return None if value is pd.NA or value != value else value


def columns_of(frame):
    return {name: [plain(value) for value in frame[name].astype(object)] for name in frame}


def abridged(values):
    """Give a short column whole, and a long one as its hash, which keeps the fixtures small."""
    text = json.dumps(values)
    return values if len(text) <= LONGEST_KEPT else f"sha256:{hashlib.sha256(text.encode()).hexdigest()[:24]}"


def differences(found, expected):
    """Name the expected columns that are missing or changed. They are compared as text, so 1 is not taken for 1.0."""

    def same(values, recorded):
        return json.dumps(abridged(values) if isinstance(recorded, str) else values) == json.dumps(recorded)

    return [
        f"{table}.{name}"
        for table, columns in expected.items()
        for name, recorded in columns.items()
        if not same(found.get(table, {}).get(name), recorded)
    ]


def engine_for(url):
    return sa.create_engine(url.replace("postgresql:", "postgresql+psycopg:"), poolclass=sa.NullPool)


def database_contents(url):
    """Read it as a user does, and then read the tables without sdipt."""
    results = load(url).sort_values(["sweep", "instance", "problem", "budget_fraction", "solver"])
    contents = {"results": columns_of(results)}
    with engine_for(url).connect() as connection:
        for table in sorted(ORDER.keys() & sa.inspect(connection).get_table_names()):
            rows = connection.exec_driver_sql(f"SELECT * FROM {table} ORDER BY {ORDER[table]}").mappings().all()
            contents[table] = {name: [plain(row[name]) for row in rows] for name in (rows[0] if rows else ())}
    if "second" in contents["sweeps"]["tag"]:
        verdicts = analysis.compare("first", "second", url=url).cases
        contents["verdicts"] = columns_of(verdicts[["problem", "solver", "worse"]])
    for sweep in contents.get("pairings", {}).get("sweep_id", ()):
        cases = analysis.compare(new=sweep, url=url).cases.round(6)
        contents["paired verdicts"] = columns_of(cases[["problem", "solver", "n", "ratio", "verdict", "worse"]])
    return json.loads(json.dumps(contents))


def shown_runs(url, show):
    """Give what ``show`` prints as JSON for a run of each kind, by key. ``show`` runs the command."""
    first = load(url).drop_duplicates(["solver", "status", "trial", "problem"]).sort_values("run")
    chosen = first[first["problem"].isin(["sdipt-ue-h", "sdipt-ue-l1", "mspit-ue-l1"])]
    runs = [json.loads(show("show", str(run), "--db", url, "--json")) for run in chosen["run"]]
    return {key: [run.get(key) for run in runs] for key in sorted(set().union(*runs))}


def instance_contents(path):
    tree = sdipt.read(path)
    names, problems = ["parent", "weight", "lower", "cost", "node_cost"], ["sdipt-ue-l1", "sdipt-un", "mcsdipt-ue-h"]
    limits = {}
    if getattr(tree, "upper", None) is not None:  # JSON version 2, whose fixture has no limits of its own
        names, problems, limits = [*names, "upper"], ["sdipt-un", "mspit-ue-h", "mspit-un"], {"budget": 150}
    answers = [sdipt.solve(tree, problem, **limits) for problem in problems]
    return {
        **{name: getattr(tree, name).tolist() for name in names},
        "labels": tree.labels and list(tree.labels),
        "limits": [str(tree.budget), str(tree.target)],
        "answers": [[found.status, found.distance, found.cost] for found in answers],
    }
