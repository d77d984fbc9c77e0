"""Small helpers that ordinary code calls where its own integers would allocate or be slow."""

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr16

_LARGEST = const(0x1FFFFFFF)


@micropython.viper
def root(value: int) -> int:
    """The square root of 0 <= value < 2**30, rounded down."""
    result = 0
    bit = 1 << 14
    while bit:
        trial = result | bit
        if trial * trial <= value:
            result = trial
        bit >>= 1
    return result


@micropython.viper
def scaled_square(value: int, factor: int, shift: int) -> int:
    """value**2 * factor >> shift, for non-negative arguments, saturating below 2**29.

    Each operand is cut to 15 bits before it is multiplied.
    """
    while value > 0x7FFF:
        value >>= 1
        shift -= 2
    value *= value
    while value > 0x7FFF:
        value >>= 1
        shift -= 1
    while factor > 0x7FFF:
        factor >>= 1
        shift -= 1
    value *= factor
    while shift < 0 and value <= _LARGEST:
        value <<= 1
        shift += 1
    if shift > 0:
        value >>= shift
    if value > _LARGEST:
        value = _LARGEST
    return value


@micropython.viper
def move(cells: ptr16, source: int, target: int, count: int):
    """Copy `count` cells towards the start of an array."""
    end = source + count
    while source < end:
        cells[target] = cells[source]
        source += 1
        target += 1
