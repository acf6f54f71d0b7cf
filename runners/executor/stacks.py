"""From py-spy's samples to the stacks of a solve, with each function named as it is in the source."""

import math
import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import groupby
from pathlib import Path
from typing import Any

import sdipt
from sdipt.storage.profiles import Frame

_COMPILERS_SUFFIX = re.compile(r"(\.(isra|part|constprop|cold|lto_priv|llvm|localalias)(\.\d+)?)+$|::h[0-9a-f]{16}$")
_HARNESS, _LIBRARY = f"{Path(__file__).parents[1]}/", f"{Path(sdipt.__file__).parent}/"
_TIMING_FUNCTION, _TIMING_FILE = ("Meter._time", "_time"), f"{_HARNESS}solver_process/meter.py"
_COMPREHENSIONS = ("<listcomp>", "<genexpr>", "<dictcomp>", "<setcomp>")
_SYSTEM_SOURCES = ("/usr/include/", "/usr/lib/", "/rustc/")
_LONGEST_KERNEL, _DEEPEST = 1 << 20, 48
_BURST_CHANCE = 0.1

_Stack = tuple[Frame, ...]


class StackReader:
    """Files below ``roots`` are the solver's own, and are named from there. So are the sources of its binary ``files``.

    ``kernels`` gives the address, name and file of each function that Numba has compiled.
    """

    def __init__(
        self, roots: Sequence[Path], files: Mapping[str, bytes], kernels: Iterable[tuple[int, str, str]]
    ) -> None:
        self._roots, self._files, self._kernels = roots, files, sorted(kernels)
        self._binaries = [content for content in files.values() if content.startswith(b"\x7fELF")]

    def stacks(self, speedscope: Mapping[str, Any], per_solve: float) -> list[tuple[_Stack, int]]:
        """Count the samples of timed solves, of which one solve may have had so many."""
        given = speedscope["shared"]["frames"]
        frames = [self._named(frame["name"], frame["file"] or "", frame["line"] or 0) for frame in given]
        # Native code comes with its current line, so a function gets the first.
        first: dict[tuple[str, str], Frame] = {}
        for frame in sorted(filter(None, frames), key=lambda frame: (not frame.line, frame.line)):
            first.setdefault(frame[:2], frame)
        functions = [frame and first[frame[:2]] for frame in frames]
        samples = (sample for thread in speedscope["profiles"] for sample in thread["samples"])
        stacks = [_stack([functions[at] for at in _within_solve(sample, given)]) for sample in samples]
        return _without_bursts(list(filter(None, stacks)), per_solve).most_common()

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


def _within_solve(sample: list[int], frames: Sequence[Mapping[str, Any]]) -> list[int]:
    """Give nothing for a sample that is in no solve, or in the reading of the clocks around one."""
    for depth, at in enumerate(sample):
        if frames[at]["name"] in _TIMING_FUNCTION and frames[at]["file"] == _TIMING_FILE:
            files = (str(frames[at]["file"]) for at in sample[depth + 1 :])
            called = next((file for file in files if file.endswith(".py")), _HARNESS)
            return [] if called.startswith(_HARNESS) else sample[depth + 1 :]
    return []


def _stack(given: Sequence[Frame | None]) -> _Stack:
    """Of other packages' native code, only the function that was running says anything. A recursion counts once."""
    frames = list(filter(None, given))
    frames = [frame for frame in frames[:-1] if frame.own or frame.file.endswith(".py")] + frames[-1:]
    return tuple(frame for frame, _ in groupby(frames))[-_DEEPEST:]


def _without_bursts(stacks: Sequence[_Stack], per_solve: float) -> Counter[_Stack]:
    """When py-spy falls behind, it catches up with samples between which the solver does not move.

    So a stretch of equal samples that chance would hardly give counts only as one of the usual length.
    """
    seen, counts = Counter(stacks), Counter[_Stack]()
    for stack, same in groupby(stacks):
        share, length = seen[stack] / (len(stacks) + 1), sum(1 for _ in same)
        is_burst = length > 2 * per_solve + math.log(_BURST_CHANCE / len(stacks), share)
        counts[stack] += round(per_solve + 1 / (1 - share)) if is_burst else length
    return counts
