"""Another revision of sdipt's library on a worker's disk, where Numba keeps its compiled code."""

import contextlib
import shutil
from pathlib import Path

import sdipt
from sdipt.runners.cache import by_last_use, cached
from sdipt.runners.plugins import Plugin

_DONORS = 3


def library_folder(library: Plugin) -> Path:
    def fill(folder: Path) -> None:
        library.write_files(folder)
        for donor in [*by_last_use(folder.parent)[:_DONORS], Path(sdipt.__file__).parents[1]]:
            _borrow_compiled(library, donor, folder)

    return cached("libraries", library.digest, fill)


def _borrow_compiled(library: Plugin, donor: Path, folder: Path) -> None:
    """Copy the machine code of the modules that are the same, so that a commit compiles only what it changed.

    A kernel's cache file is named after the source of its module and all that it imports, so none is used wrongly.
    """
    for name, content in library.files.items():
        theirs, cache = donor / name, (folder / name).parent / "__pycache__"
        with contextlib.suppress(OSError):
            if theirs.read_bytes() != content:
                continue
            for index in (theirs.parent / "__pycache__").glob(f"{theirs.stem}.*.nbi"):
                if not (cache / index.name).exists():
                    cache.mkdir(exist_ok=True)
                    for file in [*index.parent.glob(f"{index.stem}.*.nbc"), index]:
                        shutil.copy(file, cache)
