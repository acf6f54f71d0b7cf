"""LLVM operations that Numba lacks, for use inside kernels: comparing 128-bit products, and prefetching memory."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

#: How many iterations ahead to prefetch, in loops that jump about in arrays larger than the cache.
AHEAD = 16


def _exceeds(_typing: Any, a: Any, b: Any, c: Any, d: Any) -> tuple[Any, Any]:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        a, b, c, d = (builder.sext(argument, ir.IntType(128)) for argument in arguments)
        return builder.icmp_signed(">", builder.mul(a, b), builder.mul(c, d))

    return types.boolean(types.int64, types.int64, types.int64, types.int64), generate


#: ``exceeds(a, b, c, d)`` is ``a * b > c * d``, worked out in 128 bits.
exceeds: Callable[[int, int, int, int], bool] = intrinsic(_exceeds)


def _prefetch(_typing: Any, array: Any, index: Any) -> tuple[Any, Any]:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        start, word = context.make_array(array)(context, builder, arguments[0]).data, ir.IntType(32)
        address = builder.bitcast(builder.gep(start, [arguments[1]]), ir.IntType(8).as_pointer())
        kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(hint, [address, word(0), word(3), word(1)])  # to read, to keep, as data
        return context.get_dummy_value()

    return types.none(array, types.int64), generate


#: ``prefetch(array, index)`` is only a hint, so the index may be out of range.
prefetch: Callable[[Any, int], None] = intrinsic(_prefetch)
