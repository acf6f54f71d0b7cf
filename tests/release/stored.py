"""Everything that a database or an instance holds, as plain values that JSON keeps exactly."""

import json
from datetime import datetime
from decimal import Decimal

import pandas as pd
import sqlalchemy as sa

import sdipt
from sdipt import analysis
from sdipt.storage import load

TABLES = ("sweeps", "launches", "workers", "instances", "runs")


def plain(value):
    if isinstance(value, datetime | Decimal):
        return str(value)
    return None if value is pd.NA or value != value else value


def columns_of(frame):
    return {name: [plain(value) for value in frame[name].astype(object)] for name in frame}


def database_contents(url):
    """Open it as a user does, which migrates it, and then read the tables without sdipt."""
    results = load(url).sort_values(["sweep", "instance", "problem", "budget_fraction", "solver"])
    verdicts = analysis.compare("first", "second", url=url).cases
    contents = {"results": columns_of(results), "verdicts": columns_of(verdicts[["problem", "solver", "worse"]])}
    engine = sa.create_engine(url.replace("postgresql:", "postgresql+psycopg:"), poolclass=sa.NullPool)
    with engine.connect() as connection:
        for table in TABLES:
            rows = connection.exec_driver_sql(f"SELECT * FROM {table} ORDER BY id").mappings().all()
            contents[table] = {name: [plain(row[name]) for row in rows] for name in rows[0]}
    return json.loads(json.dumps(contents))


def instance_contents(path):
    tree = sdipt.read(path)
    arrays = {name: getattr(tree, name).tolist() for name in ("parent", "weight", "lower", "cost", "node_cost")}
    answers = [sdipt.solve(tree, problem) for problem in ("sdipt-ue-l1", "sdipt-un", "mcsdipt-ue-h")]
    return {
        **arrays,
        "labels": tree.labels and list(tree.labels),
        "limits": [str(tree.budget), str(tree.target)],
        "answers": [[found.status, found.distance, found.cost] for found in answers],
    }
