"""Somewhere to keep a cache, for a user who has no home folder or cannot write to it."""

import os
import stat
import tempfile
from pathlib import Path

#: A solver process's own TMPDIR is removed with it. This variable gives it the user's.
LASTING_TMPDIR = "SDIPT_LASTING_TMPDIR"


def private_folder() -> Path:
    """Give this user's own folder among the temporary files. Code is loaded from it, so nobody else may write there."""
    folder = Path(os.environ.get(LASTING_TMPDIR) or tempfile.gettempdir(), f"sdipt-cache-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if found.st_uid != os.getuid() or not stat.S_ISDIR(found.st_mode) or found.st_mode & 0o022:
        raise PermissionError(f"{folder} is not private")
    return folder
