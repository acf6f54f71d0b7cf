"""Saving a plan or a frontier as CSV or JSON."""

import json
import os
from typing import TYPE_CHECKING

from sdipt.formats.csv_files import csv_text
from sdipt.formats.saving import file_type, save
from sdipt.problems.ranking import plan_table, summary
from sdipt.problems.solution import Solution
from sdipt.trees.tree import Tree

if TYPE_CHECKING:
    from sdipt.problems.frontier import Frontier


def check_type(path: str | os.PathLike[str]) -> str:
    return file_type(path, (".csv", ".json"))


def save_plan(tree: Tree, solution: Solution, path: str | os.PathLike[str]) -> None:
    """Write the upgrades by falling effect. JSON also has the solution's figures."""
    header, rows = plan_table(tree, solution)
    if check_type(path) == ".csv":
        save(path, csv_text(header, rows))
    else:
        plan = [dict(zip(header, row, strict=True)) for row in rows]
        save(path, json.dumps({**summary(tree, solution), "plan": plan}, ensure_ascii=False) + "\n")


def frontier_json(found: "Frontier") -> str:
    points = {"cost": found.cost.tolist(), "distance": found.distance.tolist()}
    return json.dumps({"continuous": found.continuous, **points}) + "\n"


def save_frontier(found: "Frontier", path: str | os.PathLike[str]) -> None:
    if check_type(path) == ".csv":
        save(path, csv_text(["cost", "distance"], zip(found.cost.tolist(), found.distance.tolist(), strict=True)))
    else:
        save(path, frontier_json(found))
