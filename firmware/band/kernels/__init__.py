"""Leaf viper functions on preallocated arrays. They call nothing and allocate nothing.

One source has to give the same bits as 32-bit viper, 64-bit viper, bytecode and on the host. So:

- No intermediate value leaves 32 signed bits. Each kernel says why.
- No array cell is negative, because viper's loads do not extend the sign. A signed 16-bit value is
  stored plus ZERO16, and a wider one plus ZERO32, which keeps it among a board's small integers.
- Viper folds only constants of its own module, so each module repeats the ones it needs.

Viper does not optimise. It keeps only a function's first two arguments in registers, and a cell at a constant
index of one of those costs one instruction where any other costs about eight. So the busiest arrays come first, and
loops move the pointer itself: `cells = ptr16(uint(cells) + 2)` steps two bytes on. A loop over x, y and z thus finds
each axis's cell under the name of the first. Write a move in just that form, since it is turned back into an index
wherever there is no viper.
"""

from array import array

ZERO16 = 1 << 15
ZERO32 = 1 << 29


def cells16(count: int) -> "array[int]":
    """Return `count` 16-bit cells, each standing for zero."""
    return _filled("H", ZERO16, count)


def cells32(count: int) -> "array[int]":
    """Return `count` 32-bit cells, each standing for zero."""
    return _filled("i", ZERO32, count)


def zeros(kind: str, count: int) -> "array[int]":
    """Return cells for values that are never negative, and so have no offset."""
    return _filled(kind, 0, count)


def wipe(cells: "array[int]", value: int = 0) -> None:
    """Set every cell to `value`."""
    for at in range(len(cells)):
        cells[at] = value


def _filled(kind: str, value: int, count: int) -> "array[int]":
    # A range has a length, so the array is allocated once, and no second copy strains a small heap.
    cells = array(kind, range(count))
    wipe(cells, value)
    return cells
