"""Names for the kinds of array that the engine passes around."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
# Per-woman numbers are single precision: half the memory traffic, and their sums are exact in
# double precision, so that a tally does not depend on how the women were cut into chunks.
Singles = NDArray[np.float32]
Indices = NDArray[np.intp]
Codes = NDArray[np.int8]
Weeks = NDArray[np.int16]
Flags = NDArray[np.bool_]


def ratio(top: Floats, bottom: Floats) -> Floats:
    """`top / bottom`, and 0 where there is nothing to divide by."""
    quotient: Floats = np.divide(top, bottom, out=np.zeros_like(top + bottom), where=bottom > 0)
    return quotient


def codes(flags: Flags) -> Codes:
    """0 or 1 without a copy. Arithmetic on these is many times faster than `numpy.where`."""
    return flags.view(np.int8)
