"""The acceleration without tremor, five times a second. It is mostly gravity, so it follows the forearm's posture.

A point is three cells, 4000 a g, plus LEVEL. The filter is a 0.2 s mean taken three times, in Hogenauer's
form. It removes 5 Hz altogether, and passes at most 1.3 % of anything from 4 Hz up.
"""

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr16, ptr32

_ROW = const(13)

STEP = const(10)  # samples a point
LEVEL = const(32000)
STEEP = const(3200)  # 0.8 g along the forearm, which is then 53 degrees from level
STATE = const(18)  # 32-bit cells that start at 0: three sums and three delays an axis
WARM_UP = const(2)  # points that the filter gives before it is full
RECENT = const(12)  # cells for `despike`: four points

_WRAP = const((1 << 26) - 1)
_FARTHEST = const(16000)


@micropython.viper
def smooth(rows: ptr16, first: int, state: ptr32, point: ptr16):
    """STEP rows from row `first` make the next point.

    The sums wrap at 2**26, which cancels in their differences since the result is below 1000 * 2**16.
    """
    axis = 0
    while axis < 3:
        at = axis * 6
        once = state[at]
        twice = state[at + 1]
        thrice = state[at + 2]
        cell = first * _ROW + axis
        end = cell + STEP * _ROW
        while cell < end:
            once += rows[cell]
            twice += once
            thrice = (thrice + twice) & _WRAP
            cell += _ROW
        state[at] = once & _WRAP
        state[at + 1] = twice & _WRAP
        state[at + 2] = thrice
        cell = at + 3
        while cell < at + 6:
            once = state[cell]
            state[cell] = thrice
            thrice = (thrice - once) & _WRAP
            cell += 1
        point[axis] = (thrice + 512) >> 10
        axis += 1


@micropython.viper
def despike(point: ptr16, recent: ptr16):
    """Replace a point by the median of it and the four before, axis by axis."""
    axis = 0
    while axis < 3:
        least = newer = point[axis]
        second = third = 0xFFFF
        at = axis
        while at < RECENT:
            value = recent[at]
            recent[at] = newer
            newer = value
            if value < third:
                third = value
            if value < second:
                third = second
                second = value
            if value < least:
                second = least
                least = value
            at += 3
        point[axis] = third
        axis += 1


@micropython.viper
def step_to(point: ptr16, last: ptr16) -> int:
    """Move `last` to `point`, and return the squared distance. Each axis counts up to 4 g: under 2**30 in all."""
    square = 0
    axis = 0
    while axis < 3:
        change = point[axis] - last[axis]
        if change > _FARTHEST or change + _FARTHEST < 0:
            change = _FARTHEST
        square += change * change
        last[axis] = point[axis]
        axis += 1
    return square
