"""The thermal array's part in a frame. Only a model that uses it loads this."""

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr16

_ZERO16 = const(1 << 15)
_ZONES = const(12)
_LARGEST_PIXEL = const(4 * 2000)  # 200 C, so that a zone fits 16 bits


@micropython.viper
def take_zones(pixels: ptr16, zones: ptr16, column_mask: int):
    """Write the row, column and quadrant means of the driver's signed pixels, 160 counts a degree.

    A `column_mask` of 3 mirrors the picture, and 0 leaves it.
    """
    at = 0
    while at < _ZONES:
        zones[at] = _ZERO16
        at += 1
    at = 0
    while at < 16:
        value = (((pixels[at ^ column_mask] + _ZERO16) & 0xFFFF) - _ZERO16) << 2
        if value > _LARGEST_PIXEL:
            value = _LARGEST_PIXEL
        elif value < -_LARGEST_PIXEL:
            value = -_LARGEST_PIXEL
        row = at >> 2
        column = (at & 3) + 4
        quadrant = (row & 2) + (at >> 1 & 1) + 8
        zones[row] = zones[row] + value
        zones[column] = zones[column] + value
        zones[quadrant] = zones[quadrant] + value
        at += 1
