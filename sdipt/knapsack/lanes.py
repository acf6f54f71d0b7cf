"""The dynamic programme's inner step on 32 cells at once, written as LLVM vector operations.

The auto-vectoriser cannot prove that an in-place update is safe, nor pack comparisons into bits. Generic
vector operations do both, and LLVM lowers them to whatever the processor has (AVX-512, AVX2, NEON).
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES = 32


def _relax(_typing: Any, row: Any, at: Any, source: Any, gain: Any) -> tuple[Any, Any]:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        cells = context.make_array(row)(context, builder, arguments[0]).data
        vector = ir.VectorType(ir.IntType(row.dtype.bitwidth), LANES)
        align = row.dtype.bitwidth // 8
        here, there = (builder.bitcast(builder.gep(cells, [i]), vector.as_pointer()) for i in arguments[1:3])
        first = builder.insert_element(ir.Constant(vector, None), arguments[3], ir.IntType(32)(0))
        gains = builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), LANES), None))
        old = builder.load(here, align=align)
        new = builder.add(builder.load(there, align=align), gains)
        better = builder.icmp_signed(">", new, old)
        builder.store(builder.select(better, new, old), here, align=align)
        return builder.bitcast(better, ir.IntType(LANES))

    return types.uint32(row, types.int64, types.int64, row.dtype), generate


#: ``relax(row, at, source, gain)`` raises ``row[at + k]`` to ``row[source + k] + gain`` for each lane k, reading
#: before it writes. Bit k of the result tells whether that cell rose.
relax: Callable[[Any, int, int, int], int] = intrinsic(_relax)
