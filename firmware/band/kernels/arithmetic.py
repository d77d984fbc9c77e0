"""Small helpers that ordinary code calls where its own integers would allocate or be slow."""

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr16, uint


@micropython.viper
def root(value: int) -> int:
    """Return the square root of 0 <= value < 2**30, rounded down."""
    bit = 1 << 14
    result = 0
    while bit:
        trial = bit | result
        if value >= trial * trial:
            result = trial
        bit >>= 1
    return result


@micropython.viper
def move(cells: ptr16, gap: int, count: int):
    """Bring `count` cells, a multiple of three, from `gap` cells further on to the start of an array."""
    while count:
        cells[0] = cells[gap]
        cells[1] = cells[gap + 1]
        cells[2] = cells[gap + 2]
        cells = ptr16(uint(cells) + 6)
        count -= 3
