"""Array types, and growth in place."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]
Records = NDArray[Any]

# Compiled code tests every signed index for wrapping around, which slows hot loops and stops vectorising.
unsigned: Any = np.uintp
wide: Any = np.int64  # or a function would be compiled once more for each narrower type that it is given

COPIED_BYTES = 2**22  # the allocator may copy an array to grow it, unless it is large


def reserve(array: NDArray[Any], rows: int) -> None:
    """Make room for `rows` rows, in place, with zeros. No view of `array` may be alive: its memory can move.

    Reallocation remaps pages instead of copying them, so peak memory stays near what is used.
    """
    if rows > len(array):
        array.resize((rows + max(rows // 8, 256), *array.shape[1:]), refcheck=False)


def reserve_unset(array: NDArray[Any], rows: int) -> None:
    """Like `reserve`, for the largest arrays. New rows hold anything, and take no memory until written."""
    if rows > len(array):
        rows = 4 * rows if rows * array.strides[0] < COPIED_BYTES else rows + rows // 2
        array.flags.writeable = False  # NumPy then does not fill it
        try:
            array.resize((rows, *array.shape[1:]), refcheck=False)
        finally:
            array.flags.writeable = True
