"""Calling a function in a user's shared library, through the interface of ``runners/include/sdipt.h``.

The clock is read in compiled code on either side of the call, so that no work of Python's falls between.
"""

import ctypes
import threading
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from sdipt.errors import TooLarge
from sdipt.knapsack.items import Knapsack
from sdipt.numbers.arrays import LARGEST, Ints, IntsOut, Mask
from sdipt.numbers.jit import kernel
from sdipt.runners.solver_process.answers import Reporter
from sdipt.runners.solver_process.inputs import IntegerTree, parameter_text
from sdipt.runners.solver_process.meter import Crashed
from sdipt.runners.solver_process.usage import Usage

_TOO_LARGE = 77
_ANSWER, _BOUND = 0, 1
_SPARE_BYTES = 64  # after the answer, to show a write past its end
# Threads that report at once each count their wait as a pause. So no more than this is believed beyond what Python saw.
_LONGEST_CALLBACK_NS = 50_000
_REPORT = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int, ctypes.c_void_p, ctypes.c_int64)
_READ_CLOCK = ctypes.cast(ctypes.CDLL(None).clock_gettime, ctypes.c_void_p).value or 0
_CLOCK_ID = time.CLOCK_MONOTONIC


class _Parameter(ctypes.Structure):
    _fields_ = (
        *(("name", ctypes.c_char_p), ("text", ctypes.c_char_p)),
        *(("number", ctypes.c_double), ("integer", ctypes.c_int64)),
    )


class _Run(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_int64) for name in ("seed", "threads", "n_parameters")),
        *(("parameters", ctypes.POINTER(_Parameter)), ("report", _REPORT), ("read_clock", ctypes.c_void_p)),
        *(("clock_id", ctypes.c_int64), ("paused_ns", ctypes.POINTER(ctypes.c_int64))),
    )


class _Tree(ctypes.Structure):
    _fields_ = (
        ("n", ctypes.c_int64),
        *((name, ctypes.c_void_p) for name in ("parent", "weight", "new_weight", "cost")),
        ("limit", ctypes.c_int64),
        *((name, ctypes.c_int) for name in ("covering", "on_nodes", "shortest")),
        ("problem", ctypes.c_char_p),
    )


def _call_address(_typing: Any, address: Any, words: Any) -> tuple[Any, Any]:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.IntType(32), [ir.IntType(64)] * len(words))
        values = [builder.extract_value(arguments[1], at) for at in range(len(words))]
        return builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), values)

    return types.int32(types.int64, types.UniTuple(types.int64, len(words))), generate


#: Calls a C function that returns an int. On 64-bit systems, an int and a pointer are each passed as one word.
call_address: Callable[[int, tuple[Any, ...]], int] = intrinsic(_call_address)


@kernel
def _timed_call(function: int, words: Ints, read_clock: int, clock_id: int, times: IntsOut) -> int:
    """Leave the seconds and nanoseconds of the start and of the end in ``times``. A function ignores spare words."""
    start = np.int64(times.ctypes.data)
    arguments = (words[0], words[1], words[2], words[3], words[4], words[5], words[6])
    for _ in range(2):  # the first reading brings the clock into the cache
        call_address(read_clock, (clock_id, start))
    status = call_address(function, arguments)
    call_address(read_clock, (clock_id, start + 16))
    return status


class Call:
    """One call, with all that can be made before the question is known."""

    def __init__(self, function: int, params: Mapping[str, Any], seed: int, threads: int, usage: Usage) -> None:
        self._function, self._usage, self._lock = function, usage, threading.Lock()
        given = [_parameter(name, value) for name, value in params.items() if value is not None]
        self._paused, self._times = ctypes.c_int64(), np.zeros(4, np.int64)
        parameters, paused = (_Parameter * len(given))(*given), ctypes.pointer(self._paused)
        self._run = _Run(seed, threads, len(given), parameters, _REPORT(), _READ_CLOCK, _CLOCK_ID, paused)

    def __call__(self, given: Knapsack | IntegerTree, report: Reporter) -> Mask:
        """The arrays of ``given`` must be copies, since nothing keeps C from writing to them."""
        n, usage = len(given.cost), self._usage
        errors: list[Exception] = []
        reports = 0

        def take_report(what: int, data: int, value: int) -> int:
            nonlocal reports
            with self._lock:
                before, started = usage.excluded_ns, time.perf_counter_ns()
                try:
                    if what == _ANSWER:
                        report(np.frombuffer(ctypes.string_at(data, n), np.uint8) != 0)
                    elif what == _BOUND:
                        report.bound(value)
                    else:
                        report(**{ctypes.string_at(data).decode(errors="replace"): value})
                except Exception as error:
                    errors.append(error)
                reports, usage.excluded_ns = reports + 1, before + time.perf_counter_ns() - started
            return bool(errors)

        self._run.report = _REPORT(take_report)
        words, flags = self._arguments(given)
        usage.do_run_up()
        excluded, status = usage.excluded_ns, self._call(words)
        self._run.report = _REPORT()  # which frees the callback now, and not in a collection during a later solve
        seen = usage.excluded_ns - excluded
        usage.solver_ns -= min(max(self._paused.value, seen), seen + reports * _LONGEST_CALLBACK_NS)
        usage.solver_ns = max(1, usage.solver_ns)
        if errors:
            raise errors[0]
        if flags[n:].any():
            raise Crashed(f"it wrote past the end of chosen, which has {n} entries")
        if status == _TOO_LARGE:
            raise TooLarge("it returned SDIPT_TOO_LARGE")
        if status:
            raise Crashed(f"it returned {status}, and not 0")
        chosen: Mask = flags[:n] != 0
        return chosen

    def bare(self, given: Knapsack | IntegerTree) -> Callable[[], None]:
        """Give a function that makes the call again with no way to report, on the arrays as they are now."""
        words, flags = self._arguments(given)
        arrays = [flags, *(given.columns if isinstance(given, IntegerTree) else (given.profit, given.cost))]
        originals = [(array.ctypes.data, array.tobytes(), array.nbytes) for array in arrays]
        self._held = arrays, vars(self).get("_tree")  # which must outlive their addresses

        def call() -> None:
            for original in originals:
                ctypes.memmove(*original)
            _timed_call(self._function, words, _READ_CLOCK, _CLOCK_ID, self._times)

        return call

    def _arguments(self, given: Knapsack | IntegerTree) -> tuple[Ints, np.ndarray]:
        """Give the words of the call, and the flags to which it writes."""
        n = len(given.cost)
        flags = np.zeros(n + _SPARE_BYTES, np.uint8)
        last = [flags.ctypes.data, ctypes.addressof(self._run)]
        if isinstance(given, Knapsack):
            words = [n, given.profit.ctypes.data, given.cost.ctypes.data, given.limit, given.covering, *last]
        else:
            problem, columns = given.problem, (column.ctypes.data for column in given.columns)
            form = problem.covering, problem.on_nodes, problem.raises, problem.name.encode()
            self._tree = _Tree(n, *columns, given.limit, *form)
            words = [ctypes.addressof(self._tree), *last, 0, 0, 0, 0]
        return np.array(words, np.int64), flags

    def _call(self, words: Ints) -> int:
        status = _timed_call(self._function, words, _READ_CLOCK, _CLOCK_ID, self._times)
        start, start_ns, end, end_ns = self._times.tolist()
        self._usage.solver_ns += (end - start) * 10**9 + end_ns - start_ns
        return status


def load_function(file: Path, symbol: str) -> int:
    """Give a function's address. Its library stays loaded."""
    return ctypes.cast(ctypes.CDLL(str(file))[symbol], ctypes.c_void_p).value or 0


def _parameter(name: str, value: object) -> _Parameter:
    number = value if isinstance(value, int | float) else 0
    whole = int(min(max(number, -LARGEST), LARGEST)) if number == number else 0
    return _Parameter(
        name.encode(), (value if isinstance(value, str) else parameter_text(value)).encode(), number, whole
    )
