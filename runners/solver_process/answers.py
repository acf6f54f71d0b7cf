"""Reading what a solver says, in the terms of what it was given: its answers, bounds and counters."""

import math
from abc import ABC, abstractmethod
from fractions import Fraction
from functools import partial
from typing import Any

from sdipt.errors import TooLarge, WrongAnswer
from sdipt.numbers.scalars import to_exact
from sdipt.runners.solver_process.evaluation import Progress

#: The words with which a line of a program's report begins.
REPORT_WORDS = ("answer", "bound", "count", "refuse")


class Reporter(ABC):
    """What a solver was given in one solve, and how to read what it says. A function gets this as ``report``.

    With no ``progress``, what is reported is dropped.
    """

    #: What a function or a library gets first, and what a function gets after that.
    given: Any
    arguments: tuple[Any, ...] = ()

    def __init__(self, progress: Progress | None) -> None:
        self._progress = progress

    def __call__(self, answer: object = None, /, **counters: Any) -> None:
        if self._progress is None:
            return
        if counters:
            self._progress.count(counters)
        if answer is not None:
            self._progress.answer(partial(self._solution, answer))

    def close(self) -> None:
        """Drop whatever is reported from now on."""
        self._progress = None

    def bound(self, value: Any) -> None:
        if self._progress is not None:
            self._progress.bound(partial(self._bound, value))

    @abstractmethod
    def _solution(self, answer: object) -> Any: ...

    @abstractmethod
    def _bound(self, value: Any) -> float: ...

    @abstractmethod
    def as_text(self) -> str:
        """Give the input of a command or a server."""

    @abstractmethod
    def idle_text(self, whole: bool) -> str:
        """Give an input with nothing to spend: on the whole instance, or on next to none."""

    @abstractmethod
    def identity(self) -> int:
        """Hash the items or the instance that the solver is given."""

    @abstractmethod
    def read_answer(self, text: str) -> Any:
        """Read an answer that a program has written."""


def after_first_word(line: str) -> str:
    return "".join(line.split(maxsplit=1)[1:])


def take_line(line: str, report: Reporter) -> None:
    """Pass on one line of a program's report."""
    match words := line.split():
        case ["answer", *_]:
            report(report.read_answer(after_first_word(line)))
        case ["count", name, value] if value.isdecimal():
            report(**{name: int(value)})
        case ["bound", text] if (bound := _number(text)) is not None:
            report.bound(bound)
        case ["refuse", *_]:
            raise refusal(words)
        case [_, *_]:
            forms = "'answer INDEX ...', 'bound VALUE', 'count NAME N' or 'refuse REASON'"
            raise WrongAnswer(f"a reported line must be {forms}, not {' '.join(words)[:80]!r}")


def refusal(words: list[str]) -> TooLarge:
    return TooLarge(" ".join(words[1:])[:500] or "it refused the instance")


def _number(text: str) -> Any:
    if text.lower().lstrip("+-") in ("inf", "infinity"):
        return -math.inf if text[0] == "-" else math.inf
    try:
        return Fraction(text) if "/" in text or text[0] == "-" else to_exact(text, "a bound")
    except (ValueError, ZeroDivisionError):
        return None
