"""Small helpers that ordinary code calls where its own integers would allocate or be slow."""

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr16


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
def move(cells: ptr16, source: int, target: int, count: int):
    """Copy `count` cells towards the start of an array."""
    end = source + count
    while source < end:
        cells[target] = cells[source]
        source += 1
        target += 1
