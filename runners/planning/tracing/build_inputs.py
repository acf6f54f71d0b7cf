"""The files that a shell command names, with the headers that they include and the files that its scripts name."""

import glob
import os
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from sdipt.database_files import is_plain_file

_C_LIKE = {".c", ".h", ".cc", ".cpp", ".cxx", ".hh", ".hpp", ".hxx", ".inc", ".inl", ".tpp", ".cu", ".cuh", ".pyx"}
_SCRIPTS = {"Makefile", "makefile", "GNUmakefile", "CMakeLists.txt", "meson.build", "setup.py", ".sh", ".mk", ".cmake"}
#: A script also names files that it does not read, such as those that it cleans up. So only these count there.
_INPUTS = {*_C_LIKE, *_SCRIPTS, ".py", ".pxd", ".rs", ".go", ".java", ".jl", ".js", ".f90", ".f", ".zig", ".s", ".S"}
_INPUTS |= {".a", ".jar", ".txt", ".dat", ".def", ".in"}
#: What a tool reads without being told to.
_READ_BY_TOOL = {
    "make": ("Makefile", "makefile", "GNUmakefile"),
    "cmake": ("CMakeLists.txt",),
    "add_subdirectory": ("CMakeLists.txt",),
    "meson": ("meson.build",),
    "cargo": ("Cargo.*", "build.rs", "src/**/*.rs"),
    "rustc": ("*.rs",),
    "go": ("go.mod", "go.sum", "*.go", "*/*.go"),
    "javac": ("*.java",),
    "mvn": ("pom.xml", "src/main/**/*"),
    "gradle": ("*.gradle", "*.gradle.kts", "src/main/**/*"),
    "pip": ("pyproject.toml", "setup.py", "setup.cfg"),
}
_REDIRECTED = re.compile(r">+\s*\S+")
_WORD = re.compile(r"""'([^'\n]+)'|"([^"\n]+)"|([^\s"'=:;,()\[\]<>|&`]+)""")
_VARIABLE = re.compile(r"\$(\(\w+\)|\{\w+\}|\w+)/")
_INCLUDE = re.compile(r"""^\s*(?:#\s*(?:include|embed)|cdef extern from)\s*["<]([^">\n]+)""", re.MULTILINE)
_MOST_MATCHES = 2000


def build_inputs(command: str, folder: Path) -> set[Path]:
    """The compiler is not asked, since ``make`` does not call it for a file that is up to date."""
    folders = [folder]
    found = dict.fromkeys(_named(command, folders))
    pending = list(found)
    for file in pending:
        if file.suffix in _C_LIKE:
            included = _INCLUDE.findall(file.read_text(errors="replace"))
            more = [path for name in included for base in (file.parent, *folders) for path in _matches(base, name)]
        elif {file.name, file.suffix} & _SCRIPTS or _starts_a_shell(file):
            folders += [] if file.parent in folders else [file.parent]
            named = _named(re.sub(r"(?m)^\s*#.*", "", file.read_text(errors="replace")), folders)
            more = [path for path in named if {path.name, path.suffix} & _INPUTS or _starts_a_shell(path)]
        else:
            continue
        pending += [path for path in dict.fromkeys(more) if path not in found]
        found |= dict.fromkeys(more)
    return set(found)


def _named(text: str, folders: list[Path]) -> list[Path]:
    """Also add to ``folders`` those that the text names, in which a compiler may look for headers."""
    words = list(dict.fromkeys(_words(_VARIABLE.sub("", _REDIRECTED.sub(" ", text)))))
    for path in [Path(os.path.normpath(base / word)) for word in words for base in folders]:
        folders += [path] if os.path.isdir(path) and path not in folders and path != path.parent else []
    names = [word.replace("%", "*") for word in words if word.strip("*%./")]
    names += [word[:-1] + suffix for word in words if word.endswith(".o") for suffix in ("c", "cc", "cpp")]
    names += [name for word in words for name in _READ_BY_TOOL.get(os.path.basename(word), ())]
    return [path for name in names for base in folders for path in _matches(base, name)]


def _words(text: str) -> Iterator[str]:
    for single, double, bare in _WORD.findall(text):
        yield re.sub(r"^-[ILC]", "", single or double or bare).replace("\0", "")
        yield from _words(single or double)


def _matches(folder: Path, name: str) -> Iterator[Path]:
    is_pattern = "*" in name and not os.path.isabs(name)
    names = islice(glob.iglob(name, root_dir=folder, recursive=True), _MOST_MATCHES) if is_pattern else [name]
    return (Path(path) for each in names if is_plain_file(path := os.path.normpath(folder / each)))


def _starts_a_shell(path: Path) -> bool:
    with path.open("rb") as file:
        return bool(re.match(rb"#!.*sh\b", file.readline(100)))
