"""Array types. In a kernel's signature, only those named ``...Out`` may be written to."""

from typing import Annotated, TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int64]
Nodes: TypeAlias = NDArray[np.int32]
Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Bytes: TypeAlias = NDArray[np.uint8]
Shorts: TypeAlias = NDArray[np.int16]
Values: TypeAlias = Ints | Floats
Matrix: TypeAlias = Annotated[Ints, "two dimensions"]

IntsOut: TypeAlias = Annotated[Ints, "written"]
NodesOut: TypeAlias = Annotated[Nodes, "written"]
BytesOut: TypeAlias = Annotated[Bytes, "written"]
ShortsOut: TypeAlias = Annotated[Shorts, "written"]
MaskOut: TypeAlias = Annotated[Mask, "written"]
MatrixOut: TypeAlias = Annotated[Ints, "written, two dimensions"]
FloatRowsOut: TypeAlias = Annotated[Floats, "written, two dimensions"]
BitsOut: TypeAlias = Annotated[NDArray[np.uint32], "written"]
CellsOut: TypeAlias = Annotated[NDArray[np.signedinteger], "written, 32 or 64 bits"]

LARGEST = 2**63 - 1
