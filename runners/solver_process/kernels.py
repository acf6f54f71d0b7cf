"""Telling a profiler where Numba's compiled functions lie in memory, since no file has their symbols."""

import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba.core import event, lowering
from numba.core.analysis import compute_cfg_from_blocks
from numba.core.registry import cpu_target

from sdipt.runners.protocol import Kernels

# The digest that sdipt.numbers.jit adds to a kernel's name, in any release, or the number that Numba adds.
_SUFFIX = re.compile(r"(_[0-9a-f]{8}|_[0-9a-f]{14}|_24\d+)$")


def report_kernels(send: Callable[[Kernels], None], code: Path) -> None:
    """Send the new functions whenever Numba has compiled or loaded some. ``code`` is the folder of the user's files."""
    event.register("numba:compiler_lock", _Listener(send))
    _forbid_inlining_loops(str(code))


class _Listener(event.Listener):  # type: ignore[misc]
    def __init__(self, send: Callable[[Kernels], None]) -> None:
        self._send, self._depth, self._known = send, 0, set[str]()

    def on_start(self, _: object) -> None:
        self._depth += 1

    def on_end(self, _: object) -> None:
        if self._depth == 1:  # until it is lowered, the lock may be taken again without a second report
            self._report()
        self._depth -= 1

    def _report(self) -> None:
        engine = cpu_target.target_context.codegen()._engine  # noqa: SLF001
        new = engine._defined_symbols - self._known  # noqa: SLF001
        self._known |= new
        found = [
            (engine.get_function_address(symbol), *_in_source(symbol)) for symbol in new if "NumbaEnv" not in symbol
        ]
        if functions := [function for function in found if function[0]]:
            self._send(Kernels(functions))


def _in_source(symbol: str) -> tuple[str, str]:
    """Give the name and the file. A symbol has the parts of its qualified name, each after its length."""
    parts, rest = [], symbol.partition("_ZN")[2]
    while length := re.match(r"\d+", rest):
        end = length.end() + int(length[0])
        parts.append(rest[length.end() : end])
        rest = rest[end:]
    if not parts:
        return symbol, ""
    parts = parts[parts[0] == "cpython" :]  # the wrapper through which Python calls it
    modules = (sys.modules.get(".".join(parts[:end])) for end in range(len(parts) - 1, 0, -1))
    return _SUFFIX.sub("", parts[-1]), getattr(next(filter(None, modules), None), "__file__", None) or ""


def _forbid_inlining_loops(code: str) -> None:
    """Keep LLVM from inlining a user's function that has a loop. It then shows by name, and the call costs little."""
    usual = lowering.BaseLower.pre_lower

    def pre_lower(self: Any) -> None:
        usual(self)
        attributes, is_own = self.builder.function.attributes, self.func_ir.loc.filename.startswith(code)
        if is_own and "alwaysinline" not in attributes and compute_cfg_from_blocks(self.func_ir.blocks).loops():
            attributes.add("noinline")

    lowering.BaseLower.pre_lower = pre_lower
