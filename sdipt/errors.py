"""What the library raises and warns of."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A tree, file, argument or setting is unusable. The message says where and why."""


class TooLarge(InputError):
    """A solver refuses an instance before starting on it. Sweeps store the run as ``skipped``."""


class WrongAnswer(Exception):
    """An answer failed verification."""


class OutOfTime(TimeoutError):
    """A solver reached its own time limit with no answer. Sweeps store the run as ``timeout``."""


class Stopped(Exception):
    """The database or the cluster failed. What was stored is kept, and the sweep can be resumed."""


class Notice(UserWarning):
    """The input was rounded, repaired or completed with defaults."""


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """Make the error for a mistyped name, with the likeliest meaning and the choices."""
    choices = list(known)
    close = get_close_matches(str(name), choices, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    return InputError(f"unknown {kind} {name!r}.{hint} Choices: {', '.join(choices) or 'none'}.")
