"""Write docs/api.md from the docstrings, and docs/commands.md from the Typer app.

Run it as `.venv/bin/python docs/make_reference.py`. tests/test_reference.py fails while a page is out of date.
"""

import inspect
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer

import sdipt
from sdipt import analysis, generators, storage
from sdipt.cli.app import app
from sdipt.cli.options import COMMON_FLAGS

PACKAGES = (sdipt, generators, storage, analysis)
_WIDTH = 120
_MADE = "<!-- Do not edit. docs/make_reference.py makes this page from {}. -->"

_API_INTRODUCTION = """\
These names are public, and all others are internal. Each example stands alone. After `sdipt run`
with no arguments, the folder holds the `results.db` that some of them read."""

_COMMANDS_INTRODUCTION = """\
`sdipt COMMAND --help`, or `-h`, prints the same text. Every command takes `--version`, which prints the version and
the commit, and `--quiet`, or `-q`, which leaves out progress but not warnings. `python -m sdipt` is the same as
`sdipt`, and `sdipt --install-completion` sets up completion for your shell. All commands share their
[exit statuses](algorithms.md#from-the-command-line)."""

_OVERRIDES = """\
[Configuration](configuration.md) lists the keys that can be overridden. `--dry-run` checks the sweep and counts its
runs without starting them, `--config-dir FOLDER` adds your own config files, and `--cfg job` prints the config."""


def public_names() -> Iterator[tuple[str, Any]]:
    """Give each public name and its object, functions first. A class is followed by its public methods."""
    for package in PACKAGES:
        values = {short: getattr(package, short) for short in package.__all__}
        for short in sorted(values, key=lambda short: (not inspect.isfunction(values[short]), short)):
            name, value = f"{package.__name__}.{short}", values[short]
            yield name, value
            for member in vars(value) if inspect.isclass(value) else ():
                method = getattr(value, member)
                if not member.startswith("_") and (inspect.isfunction(method) or inspect.ismethod(method)):
                    yield f"{name}.{member}", method


def sections(documented: Any) -> dict[str, str]:
    """Split a NumPy-style docstring by its headings. The text before the first is under the empty heading."""
    parts = ["", *re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(documented) or "", flags=re.MULTILINE)]
    return {heading: text.strip() for heading, text in zip(parts[::2], parts[1::2], strict=True)}


def entries(section: str) -> dict[str, str]:
    """Give each unindented line of a section, such as a parameter's name, and the indented text below it."""
    found = re.findall(r"^(\S.*)\n((?:(?: .*)?(?:\n|\Z))+)", section, re.MULTILINE)
    return {term: textwrap.dedent(text).strip() for term, text in found}


def parameters(function: Any) -> list[inspect.Parameter]:
    return [p for p in inspect.signature(function).parameters.values() if p.name != "self"]


def api_page() -> str:
    names = dict(public_names())
    index = [
        [f"[`{name}`](#{_anchor(_title(name, value))})", _summary(value)]
        for name, value in names.items()
        if not _is_method(value)
    ]
    blocks = ["# API reference", _MADE.format("the docstrings"), _API_INTRODUCTION, _table(["Name", "Summary"], index)]
    for name, value in names.items():
        blocks += [f"{'###' if _is_method(value) else '##'} {_title(name, value)}", *_described(name, value)]
    return "\n\n".join(blocks) + "\n"


def _is_method(value: Any) -> bool:
    return inspect.isroutine(value) and "." in value.__qualname__


def _title(name: str, value: Any) -> str:
    """Mark the classes, so that ``Frontier`` and ``frontier`` get different anchors."""
    return "class " * inspect.isclass(value) + f"`{name}`"


def _anchor(title: str) -> str:
    return re.sub(r"[^\w -]", "", title).lower().replace(" ", "-")


def _summary(value: Any) -> str:
    if not callable(value):
        return f"The constant `{value!r}`."
    return _markdown(sections(value)[""].partition("\n\n")[0])


def _described(name: str, value: Any) -> Iterator[str]:
    if not callable(value):
        yield _summary(value)
        return
    if not inspect.isclass(value):
        plain = inspect.Signature([p.replace(annotation=p.empty) for p in parameters(value)])
        yield f"```text\n{textwrap.fill(f'{name}{plain}', _WIDTH, subsequent_indent='    ')}\n```"
    elif issubclass(value, Exception):
        yield f"A subclass of `{value.__base__.__name__}`."
    for heading, text in sections(value).items():
        if not heading:
            yield _markdown(text)
        elif heading == "Examples":
            yield f"```pycon\n{text}\n```"
        elif heading in ("Returns", "Raises", "Warns"):
            yield from (_markdown(f"**{heading}** `{term}`.\n{said}") for term, said in entries(text).items())
        else:
            rows = [[_code(term.split(", ")), _markdown(said)] for term, said in entries(text).items()]
            yield _table([heading.removesuffix("s").capitalize(), "Meaning"], rows)


def commands() -> dict[str, Any]:
    """Give the visible commands, in the order of ``sdipt --help``."""
    return {name: command for name, command in typer.main.get_command(app).commands.items() if not command.hidden}


def commands_page() -> str:
    index = [
        [f"[`{name}`](#sdipt-{name})", _help(command).partition("\n\n")[0]] for name, command in commands().items()
    ]
    blocks = ["# Commands", _MADE.format("the commands' help"), _COMMANDS_INTRODUCTION]
    blocks.append(_table(["Command", "Summary"], index))
    for name, command in commands().items():
        shown = sorted(
            (p for p in command.params if not p.hidden and p.name not in COMMON_FLAGS),
            key=lambda p: not _is_argument(p),
        )
        takes_overrides = command.context_settings.get("allow_extra_args", False) and name != "worker"
        words = [_usage(p) for p in shown if p.required or _is_argument(p)]
        words += ["[KEY=VALUE ...]"] * takes_overrides
        words += ["[FLAGS]"] * any(not p.required and not _is_argument(p) for p in shown)
        blocks += [f"## `sdipt {name}`", f"```text\n{' '.join(['sdipt', name, *words])}\n```", _help(command)]
        blocks += [_OVERRIDES] * takes_overrides
        if shown:
            rows = [[_code(_spellings(p)), _default(p), p.help or ""] for p in shown]
            blocks.append(_table(["Argument or flag", "Default", "Meaning"], rows))
    return "\n\n".join(blocks) + "\n"


def _help(command: Any) -> str:
    return inspect.cleandoc(command.help or "")


def _is_argument(parameter: Any) -> bool:
    return bool(parameter.param_type_name == "argument")


def _spellings(parameter: Any) -> list[str]:
    if _is_argument(parameter):
        return [parameter.metavar or parameter.name.upper()]
    value = "" if parameter.is_flag else f" {parameter.metavar or parameter.name.upper()}"
    return [flag + value for flag in (*parameter.opts, *parameter.secondary_opts)]


def _usage(parameter: Any) -> str:
    word = _spellings(parameter)[0]
    if word.startswith("["):  # the command has written its own usage
        return word
    word += " ..." * (parameter.nargs == -1)
    return word if parameter.required else f"[{word}]"


def _default(parameter: Any) -> str:
    if parameter.required:
        return "required"
    shown = [f"`${parameter.envvar}`"] if parameter.envvar else []
    if parameter.default is not None and parameter.default is not False:
        shown.append(f"`{parameter.default}`")
    return ", or else ".join(shown)


def _markdown(text: str) -> str:
    return re.sub(r"docs/(\w+\.md)", r"[\1](\1)", text.replace("``", "`"))


def _code(names: list[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _table(header: list[str], rows: list[list[str]]) -> str:
    lines = [f"| {' | '.join(map(_cell, row))} |" for row in (header, *rows)]
    return "\n".join([lines[0], "|" + "---|" * len(header), *lines[1:]])


def _cell(text: str) -> str:
    return " ".join(text.split()).replace("|", "\\|")


PAGES = {"api.md": api_page, "commands.md": commands_page}

if __name__ == "__main__":
    for file, make in PAGES.items():
        Path(__file__).with_name(file).write_text(make(), encoding="utf-8")
