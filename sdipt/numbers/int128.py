"""Exact comparison of 64-bit products, for use inside kernels."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


def _exceeds(_typing: Any, a: Any, b: Any, c: Any, d: Any) -> tuple[Any, Any]:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        a, b, c, d = (builder.sext(argument, ir.IntType(128)) for argument in arguments)
        return builder.icmp_signed(">", builder.mul(a, b), builder.mul(c, d))

    return types.boolean(types.int64, types.int64, types.int64, types.int64), generate


#: ``exceeds(a, b, c, d)`` is ``a * b > c * d``, worked out in 128 bits.
exceeds: Callable[[int, int, int, int], bool] = intrinsic(_exceeds)
