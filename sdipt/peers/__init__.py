"""How the peers of every family run HiGHS and CP-SAT, and read their statuses.

May import ``numbers``. It knows nothing of the models that it is given.
"""

import os

from sdipt.errors import InputError


class PeerFailure(RuntimeError):
    """A peer has failed, or has ended for some reason other than an optimum or its time limit."""


def threads() -> int:
    """Read the number of threads for one solve from the environment."""
    text = os.environ.get("SDIPT_THREADS", "1")
    if not text.strip().isdecimal() or int(text) < 1:
        raise InputError(f"SDIPT_THREADS must be a whole number from 1, not {text!r}. Unset it to use one thread.")
    return int(text)
