"""Writing a file: its type, safe text for it, and saving it whole or not at all."""

import os
import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from sdipt.database_files import is_database_file
from sdipt.errors import InputError, unknown


def file_type(path: str | os.PathLike[str], known: Collection[str]) -> str:
    """Give the suffix in lower case, which must be a known one."""
    if (suffix := Path(path).suffix.lower()) not in known:
        raise unknown("file type", suffix, known)
    return suffix


def check_report_name(out: str | os.PathLike[str]) -> None:
    """Keep a slip from replacing a database or an instance with the report."""
    if Path(out).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"the report is a web page, so its name must end in .html, not {out}")


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse, before any work, a file that could not be made or replaced."""
    target = Path(os.path.realpath(path))
    nearest = next(folder for folder in target.parents if os.path.exists(folder))
    if os.path.isdir(target):
        raise InputError(f"cannot write {path}: it is a folder")
    if not nearest.is_dir():
        raise InputError(f"cannot write {path}: {nearest} is no folder")
    if not os.access(nearest, os.W_OK) and not (os.path.exists(target) and not target.is_file()):
        raise InputError(f"cannot write {path}: the folder {nearest} is read-only")


def check_not_an_input(out: str | os.PathLike[str], inputs: Iterable[str | os.PathLike[str]]) -> None:
    """Refuse an output that is one of the inputs, by whatever path or link."""
    for path in inputs if os.path.exists(out) else ():
        if os.path.exists(path) and os.path.samefile(out, path):
            raise InputError(f"writing {out} would replace the input {path}. Choose another name.")


def reserve_name(path: Path, mode: int = 0o666) -> Path:
    """Make an empty file of this name, or if that is taken, of the first free one with ``-2``, ``-3`` and so on."""
    free, number = path, 1
    while True:
        try:
            free.touch(mode, exist_ok=False)
            return free
        except FileExistsError:
            number += 1
            free = path.with_stem(f"{path.stem}-{number}")
        except OSError as error:
            raise InputError(f"cannot write {free}: {error.strerror}") from None


def save(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace the file in one step, so that a failed write leaves what was there."""
    data = content.encode() if isinstance(content, str) else content
    target = Path(path)
    if is_database_file(target):
        raise InputError(f"writing {path} would replace a database of results. Choose another name.")
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(data)  # a device or a pipe cannot be replaced
            return
        target = target.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".{target.name}.{os.getpid()}")
        try:
            draft.write_bytes(data)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def check_new_folder(path: Path) -> None:
    if os.path.lexists(path) and not (path.is_dir() and not any(path.iterdir())):
        raise InputError(f"{path} is there already, and is not an empty folder. Remove it, or choose another name.")
    check_writable(path / "file")


@contextmanager
def new_folder(path: Path) -> Iterator[None]:
    """Make a folder, or take an empty one. If filling it fails, it is left as it was."""
    check_new_folder(path)
    was_there = path.exists()
    try:
        path.mkdir(parents=True, exist_ok=True)
        yield
    except BaseException as error:
        for entry in list(path.iterdir()) if was_there else [path]:
            if entry.is_file():
                entry.unlink()
            shutil.rmtree(entry, ignore_errors=True)
        if isinstance(error, OSError):
            raise InputError(f"cannot write {error.filename or path}: {error.strerror}") from None
        raise


def one_line(text: str) -> str:
    """Put a space for each control character."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)
