"""Modules, classes and functions are named in the field's usual terms."""

import ast
import re

from support import ROOT

#: Each word that was once used as a metaphor, with the usual term.
USUAL = {
    "bout": "paired run",
    "contestant": "revision process",
    "referee": "verifier",
    "arena": "paired session",
    "ring": "round",
    "corner": "arm",
    "bench": "instance cache",
    "posing": "solver adapter",
    "resident": "persistent process",
    "pulse": "heartbeat",
    "gauge": "memory monitor",
    "doze": "wait",
    "sprint": "fast path",
    "halves": "meet in the middle",
    "lane": "SIMD",
    "sweeping": "row update",
    "loss": "reduced cost",
    "price": "Lagrange multiplier, or cost",
    "hub": "knapsack to forest",
    "doubt": "unresolved parent",
    "listed": "decode answer",
    "recall": "load run",
    "apart": "isolated",
}
FOLDERS = ["analysis", "benchmarks", "cli", "generators", "runners", "sdipt", "storage", "tests/helpers"]


def metaphors(name):
    words = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", name)
    return [stem for word in words for stem in USUAL if re.fullmatch(f"{stem}(s|es|d)?", word.lower())]


def test_a_metaphor_is_found_in_any_style_of_name():
    assert [metaphors(name) for name in ("BoutRecord", "_load_losses", "to_string")] == [["bout"], ["loss"], []]


def test_no_module_class_or_function_is_named_by_a_metaphor():
    found = []
    for file in (file for folder in FOLDERS for file in (ROOT / folder).rglob("*.py")):
        nodes = ast.walk(ast.parse(file.read_text()))
        names = [node.name for node in nodes if isinstance(node, ast.ClassDef | ast.FunctionDef)]
        for name in [str(file.relative_to(ROOT)), *names]:
            found += [f"{file.name}: {name}: say {USUAL[word]}" for word in metaphors(name)]
    assert found == []
