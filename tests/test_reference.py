"""The reference is complete and up to date. test_docs.py runs its examples, as it does those of every page."""

import dataclasses
import inspect
import re
import runpy
from types import SimpleNamespace

import pytest
import typer
from support import ROOT

import sdipt
from sdipt import analysis, generators, storage
from sdipt.analysis.regressions.comparison import Comparison
from sdipt.analysis.regressions.verdicts import COLUMNS
from sdipt.cli.app import app
from sdipt.formats.options import ReadOptions

reference = SimpleNamespace(**runpy.run_path(str(ROOT / "docs/make_reference.py")))
PUBLIC = dict(reference.public_names())
CLASSES = [name for name, value in PUBLIC.items() if inspect.isclass(value)]
FUNCTIONS = [name for name, value in PUBLIC.items() if inspect.isroutine(value)]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def documented(value, heading):
    terms = reference.entries(reference.sections(value).get(heading, ""))
    return {name.lstrip("*") for term, text in terms.items() if text for name in term.split(", ")}


def members(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    return {name for name in (*fields, *vars(kind)) if not name.startswith("_")}


@pytest.mark.parametrize("name", reference.PAGES)
def test_the_page_is_up_to_date(name):
    assert page(name) == reference.PAGES[name](), "Regenerate it: .venv/bin/python docs/make_reference.py"


def test_the_api_page_has_a_heading_for_every_public_name():
    names = {f"{m.__name__}.{short}" for m in (sdipt, generators, storage, analysis) for short in m.__all__}
    assert set(re.findall(r"^## (?:class )?`(.*)`", page("api.md"), re.MULTILINE)) == names


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_documents_its_parameters_result_and_errors(name):
    function, signature = PUBLIC[name], inspect.signature(PUBLIC[name])
    assert documented(function, "Parameters") == set(signature.parameters) - {"self"}
    assert bool(documented(function, "Returns")) == (signature.return_annotation is not None)
    assert documented(function, "Raises")


@pytest.mark.parametrize("name", CLASSES)
def test_a_public_class_documents_its_attributes_and_methods(name):
    methods = set(re.findall(rf"^### `{re.escape(name)}\.(\w+)`", page("api.md"), re.MULTILINE))
    assert documented(PUBLIC[name], "Attributes") | methods == members(PUBLIC[name])


def test_read_documents_every_reading_option():
    assert documented(sdipt.read, "Other Parameters") == set(ReadOptions.keywords())


def test_compare_documents_every_attribute_and_column_of_its_result():
    said = reference.sections(analysis.compare)["Returns"]
    assert set(re.findall(r"- ``(\w+)``:", said)) == members(Comparison)
    assert [column for column in COLUMNS if f"``{column}``" not in said] == []


@pytest.mark.parametrize("name", CLASSES + FUNCTIONS)
def test_an_example_is_in_a_block_that_the_test_of_the_manual_runs(name):
    example = reference.sections(PUBLIC[name])["Examples"]
    assert example.startswith(">>> ")
    assert f"```pycon\n{example}\n```" in page("api.md")


def test_the_commands_page_has_every_visible_command_with_its_flags():
    parts = re.split(r"^## `sdipt (.*)`", page("commands.md"), flags=re.MULTILINE)
    text_of = dict(zip(parts[1::2], parts[2::2], strict=True))
    visible = {name: command for name, command in typer.main.get_command(app).commands.items() if not command.hidden}
    assert list(text_of) == list(visible)
    for name, command in visible.items():
        flags = [flag for p in command.params if p.param_type_name == "option" and not p.hidden for flag in p.opts]
        assert [flag for flag in flags if not re.search(rf"`{flag}[ `]", parts[0] + text_of[name])] == [], name
