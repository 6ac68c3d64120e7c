"""The kinds of array that pass between the layers, and working through them in blocks."""

from collections.abc import Iterator
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]

# A horizontal vector is one complex number, east + i north: turning it is a multiplication, and a
# missing component makes the whole vector missing.
Vectors = NDArray[np.complex128]

Values = TypeVar("Values", Floats, Vectors)

# A few arrays of this many values stay in the processor's cache, and need no fresh pages of memory.
_BLOCK_SIZE = 40_000


def blocks(rows: int, row_size: int) -> Iterator[slice]:
    """Slices that take as many rows at a time as make a block, and at least one."""
    count = max(_BLOCK_SIZE // max(row_size, 1), 1)
    return (slice(first, first + count) for first in range(0, rows, count))
