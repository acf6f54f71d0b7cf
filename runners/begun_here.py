"""Which sweeps this user began in this folder, so that their stored commands and code may be run without asking.

A database may come from anyone, and may claim any host and folder. So the record is kept apart from it, in the cache,
as digests of the folder and of all that would be run. Where it is lost, the user is only asked again.
"""

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from sdipt.runners.cache import cache_root
from sdipt.storage.provenance import SweepFile


def note_begun_here(config: Mapping[str, Any], files: Iterable[SweepFile]) -> None:
    with suppress(OSError):
        for mark in (_mark(config, ()), _mark(config, files)):
            mark.parent.mkdir(parents=True, exist_ok=True)
            mark.touch()


def was_begun_here(config: Mapping[str, Any], files: Iterable[SweepFile]) -> bool:
    """``files`` are the stored ones, if they are to be run."""
    with suppress(OSError):
        return _mark(config, files).exists()
    return False


def _mark(config: Mapping[str, Any], files: Iterable[SweepFile]) -> Path:
    entries = [config.get(key) for key in ("solver", "generator", "problem", "config_dirs")]
    source = sorted((file.path, hashlib.sha256(file.content).hexdigest()) for file in files if file.content is not None)
    text = json.dumps([os.getcwd(), entries, source], default=str)
    return cache_root() / "begun-here" / hashlib.sha256(text.encode()).hexdigest()
