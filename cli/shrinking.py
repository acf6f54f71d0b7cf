"""``sdipt replay --shrink`` and ``--out``: printing and writing a question, with the answers to it."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from sdipt.cli.printing import number, print_table, printable
from sdipt.cli.show import print_fields
from sdipt.errors import InputError
from sdipt.formats.saving import file_type, save
from sdipt.formats.writing import write
from sdipt.numbers.scalars import plain
from sdipt.problems.plans import unpack
from sdipt.problems.registry import PROBLEMS
from sdipt.runners.config import Limits
from sdipt.runners.json_forms import question_text
from sdipt.runners.protocol import Answer
from sdipt.runners.replay.references import Reference
from sdipt.runners.replay.replayer import Replayer
from sdipt.runners.replay.shrinking import Attempt, Shrinker
from sdipt.storage.records import RunRecord, against_rivals, split_problem
from sdipt.trees.tree import Tree

_MOST_ROWS = 40


def shrink_run(
    question: Replayer, reference: Reference, limits: Limits, seconds: float, attempts: float, out: Path
) -> None:
    if not isinstance(question.tree, Tree):
        kind = type(question.tree).__name__
        raise InputError(f"only a tree can be shrunk, and this instance is a {kind}. Try a sweep with smaller sizes.")
    executor, ended = question.executor_for_search(), False
    try:
        shrinker = Shrinker(question, executor, limits, reference)
        with suppress(KeyboardInterrupt):
            ended = shrinker.smallest.fault is not None and shrinker.shrink(seconds, attempts)
    finally:
        executor.stop()
    if shrinker.smallest.fault is None:
        found, rival = shrinker.smallest.result.record, reference.name or "another exact solver of the sweep"
        raise InputError(
            f"only a crash, a wrong answer or bound, or an answer that {rival} beats can be shrunk. "
            + f"Solved again, this run has none: it ends as {found.status}"
            + f" ({found.message})" * bool(found.message)
        )
    attempt = shrinker.smallest
    sizes = f"{question.tree.n_edges:,} edges to {attempt.question.tree.n_edges:,}"
    print(f"\nShrunk from {sizes} in {shrinker.attempts:,} solves" + ("." if ended else ", and then broken off."))
    print_attempt(attempt, reference.name)
    write_question(attempt.question, out)
    save(
        beside := answers_file(out),
        json.dumps(_answers(attempt, reference.name), indent=1) + "\n",
    )
    print(f"answers: {beside}")


def answers_file(out: Path) -> Path:
    return out.with_name(f"{out.stem}.answers.json")


def print_attempt(attempt: Attempt, reference: str) -> None:
    _print_tree(attempt.question)
    _print_answers(_answers(attempt, reference))
    if (record := attempt.result.record).status == "wrong" and record.traceback:
        print(printable(record.traceback))


def _answers(attempt: Attempt, reference: str) -> dict[str, Any]:
    question, record, best = attempt.question, attempt.result.record, attempt.best
    name, params = split_problem(question.key.problem)
    if best:
        rival = RunRecord(question.key._replace(solver=reference), best.status, tolerance=best.tolerance)
        record = against_rivals(
            record, [rival._replace(distance=best.distance, cost=best.cost, objective=best.objective)]
        )
    return {
        "problem": name,
        **({"problem_params": json.loads(params)} if question.own_question else {}),
        question.limit_name: question.limit if question.own_question else plain(question.limit),
        "solver": {"name": record.key.solver, "status": record.status, "message": record.message}
        | _figures(attempt.result.answer),
        "best": best and {"name": reference, "status": best.status} | _figures(best),
    }


def _figures(answer: Answer | None) -> dict[str, Any]:
    if answer is None or answer.objective is None:
        return {}
    if answer.answer is not None:
        return {"answer": json.loads(answer.answer), "objective": answer.objective}
    upgraded, partial = unpack(answer.plan or b"")
    plan = {"upgraded": upgraded.nonzero()[0].tolist(), "partial": {v: plain(w) for v, w in partial.items()}}
    return plan | {"distance": answer.distance, "cost": answer.cost}


def _print_tree(question: Replayer) -> None:
    """Leave out the columns that a built-in problem does not use."""
    tree, names = question.tree, ["weight", "lower", "cost", "node_cost"]
    if problem := PROBLEMS.get(question.key.problem):
        names = ["weight", "upper" if problem.raises and tree.upper is not None else "lower"]
        names += ["node_cost" if problem.on_nodes else "cost"] * (problem.costs != "unit")
    if len(tree.parent) <= _MOST_ROWS:
        rows = [
            (node, "root" if parent < 0 else parent, *(getattr(tree, name)[node].item() for name in names))
            for node, parent in enumerate(tree.parent.tolist())
        ]
        print_table(header := ["node", "parent", *(name.replace("_", " ") for name in names)], rows, header)


def _print_answers(answers: dict[str, Any]) -> None:
    fields = [(kind, number(answers[kind])) for kind in ("budget", "target") if answers.get(kind) is not None]
    for whose, answer in ((whose, answers[whose]) for whose in ("solver", "best") if answers[whose]):
        said = f"{answer['name']}, {answer['status']}" + f": {answer.get('message')}" * bool(answer.get("message"))
        if "upgraded" in answer:
            parts = {node: f" (to {number(weight)})" for node, weight in answer["partial"].items()}
            nodes = " ".join(f"{node}{parts.get(node, '')}" for node in answer["upgraded"][:_MOST_ROWS]) or "nothing"
            said += f"; upgrades {nodes}, for distance {number(answer['distance'])} at cost {number(answer['cost'])}"
        elif "answer" in answer:
            said += f"; answers {json.dumps(answer['answer'])[:400]}, for objective {number(answer['objective'])}"
        fields.append((whose, said))
    print_fields(fields)


def write_question(question: Replayer, out: Path) -> None:
    """An instance that is no tree is written as a command would get it."""
    if isinstance(question.tree, Tree) or (asked := question.own_question) is None:
        write(question.with_its_limit(), out)
    else:
        file_type(out, [".json"])
        save(out, question_text(question.tree, asked.problem, question.key.problem, question.limit, asked.loader))
    print(f"instance: {out}")
