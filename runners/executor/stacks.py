"""From py-spy's samples to the stacks of a solve, with each function named as it is in the source."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import groupby
from pathlib import Path

import sdipt
from sdipt.storage.profiles import Frame

_FRAME = re.compile(r"(?P<name>.*?) \((?P<file>(?:[^()]|\([^()]*\))*?)(?::(?P<line>\d+))?\)")
# A semicolon parts two frames, but may also stand in the name of one.
_BETWEEN_FRAMES = re.compile(r"(?<=\));")
_COMPILERS_SUFFIX = re.compile(r"(\.(isra|part|constprop|cold|lto_priv|llvm|localalias)(\.\d+)?)+$|::h[0-9a-f]{16}$")
_HARNESS, _LIBRARY = f"{Path(__file__).parents[1]}/", f"{Path(sdipt.__file__).parent}/"
_TIMED_CALL = f"_time ({_HARNESS}solver_process/meter.py:"
_COMPREHENSIONS = ("<listcomp>", "<genexpr>", "<dictcomp>", "<setcomp>")
_SYSTEM_SOURCES = ("/usr/include/", "/usr/lib/", "/rustc/")
_LONGEST_KERNEL, _DEEPEST = 1 << 20, 48


class StackReader:
    """Files below ``roots`` are the solver's own, and are named from there. So are the sources of its binary ``files``.

    ``kernels`` gives the address, name and file of each function that Numba has compiled.
    """

    def __init__(
        self, roots: Sequence[Path], files: Mapping[str, bytes], kernels: Iterable[tuple[int, str, str]]
    ) -> None:
        self._roots, self._files, self._kernels = roots, files, sorted(kernels)
        self._binaries = [content for content in files.values() if content.startswith(b"\x7fELF")]
        self._frames: dict[str, Frame | None] = {}

    def stacks(self, lines: Iterable[str]) -> list[tuple[tuple[Frame, ...], int]]:
        """Keep the samples of timed solves. Native code comes with its current line, so a function gets the first."""
        found = [(stack, count) for stack, count in self._samples(lines) if stack]
        first: dict[tuple[str, str], Frame] = {}
        for frame in sorted({frame for stack, _ in found for frame in stack}, key=lambda f: (not f.line, f.line)):
            first.setdefault(frame[:2], frame)
        counts: Counter[tuple[Frame, ...]] = Counter()
        for stack, count in found:
            unrecursed = [frame for frame, _ in groupby(first[frame[:2]] for frame in stack)]
            counts[tuple(unrecursed[-_DEEPEST:])] += count
        return counts.most_common()

    def _samples(self, lines: Iterable[str]) -> Iterator[tuple[list[Frame], int]]:
        for line in lines:
            text, _, count = line.rstrip().rpartition(" ")
            parts = _BETWEEN_FRAMES.split(text.partition(_TIMED_CALL)[2])[1:]
            if _HARNESS in next((part for part in parts if ".py:" in part), _HARNESS):
                continue  # it is in no solve, or reads the clocks around one
            frames = [frame for part in parts if (frame := self._frame(part))]
            # Of other packages' native code, only the function that was running says anything.
            yield [frame for frame in frames[:-1] if frame.own or frame.file.endswith(".py")] + frames[-1:], int(count)

    def _frame(self, text: str) -> Frame | None:
        if text not in self._frames:
            found = _FRAME.fullmatch(text)
            self._frames[text] = found and self._named(found["name"], found["file"], int(found["line"] or 0))
        return self._frames[text]

    def _named(self, name: str, file: str, line: int) -> Frame | None:
        is_kernel = file == "?" and name.startswith("0x")
        if is_kernel:
            at = bisect_right(self._kernels, int(name, 16), key=lambda kernel: kernel[0]) - 1
            if at < 0 or int(name, 16) - self._kernels[at][0] > _LONGEST_KERNEL:
                return None
            _, name, file = self._kernels[at]
            line = self._line_of(name, Path(file))
        if file.startswith(_HARNESS) or name.endswith(_COMPREHENSIONS):
            return None
        name, path = _COMPILERS_SUFFIX.sub("", name), Path(file)
        if root := next((root for root in self._roots if path.is_relative_to(root)), None):
            return Frame("(no symbol)" if name.startswith("0x") else name, str(path.relative_to(root)), line, True)
        if name.startswith("0x"):
            return None
        if file.endswith(".py"):
            shown = f"sdipt/{file.removeprefix(_LIBRARY)}" if file.startswith(_LIBRARY) else "/".join(path.parts[-2:])
            # Compiled code does not show its callers, so Numba's own functions cannot count for the one that called.
            return Frame(name, shown, line, is_kernel and "numba" in path.parts)
        is_source = bool(line) and not file.startswith(_SYSTEM_SOURCES)
        own = is_source and any(f"{path.name}\0".encode() in binary for binary in self._binaries)
        return Frame(name, path.name, line, own)

    def _line_of(self, name: str, path: Path) -> int:
        """The copy of a user's file is gone if its process was ended."""
        sent = (self._files.get(str(path.relative_to(root))) for root in self._roots if path.is_relative_to(root))
        with suppress(OSError):
            source = next(filter(None, sent), None) or path.read_bytes()
            if found := re.search(rb"^[ \t]*def %s\(" % re.escape(name.encode()), source, re.MULTILINE):
                return source.count(b"\n", 0, found.start()) + 1
        return 0
