"""How long sdipt waits for databases, schedulers, workers and servers, apart from the limits of a config."""

import math
import os

from sdipt.errors import InputError

#: A factor for every such wait, which is read on import. With 0.1, a test sees in 2 s what takes 20 s.
SCALE_VARIABLE = "SDIPT_TIMEOUT_SCALE"


def scaled(seconds: float) -> float:
    text = os.environ.get(SCALE_VARIABLE) or "1"
    try:
        scale = float(text)
    except ValueError:
        scale = math.nan
    if not 0 < scale < math.inf:
        raise InputError(f"{SCALE_VARIABLE} must be a number above 0, not {text}")
    return seconds * scale
