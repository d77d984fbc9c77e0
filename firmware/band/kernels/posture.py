"""The acceleration without tremor, five times a second. It is mostly gravity, so it follows the forearm's posture.

A point is three cells, 4000 a g, plus LEVEL. The filter is a 0.2 s mean taken three times, in Hogenauer's
form. It removes 5 Hz altogether, and passes at most 1.3 % of anything from 4 Hz up.
"""

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr16, ptr32, uint

_ROW = const(13)

STEP = const(10)  # samples a point
LEVEL = const(32000)
STEEP = const(3200)  # 0.8 g along the forearm, which is then 53 degrees from level
WARM_UP = const(2)  # points that the filter gives before it is full
RECENT = const(12)  # cells for `despike`: four points

# The filter's state for one axis, in 32-bit cells that start at 0: three running sums, and three delays.
_SUM_1 = const(0)
_SUM_2 = const(1)
_SUM_3 = const(2)
_DELAY_1 = const(3)
_DELAY_2 = const(4)
_DELAY_3 = const(5)
_AXIS_STATE = const(6)
STATE = const(3 * _AXIS_STATE)

_WRAP = const((1 << 26) - 1)
_FARTHEST = const(16000)


@micropython.viper
def smooth(rows: ptr16, state: ptr32, first: int, point: ptr16):
    """Write the next point, from STEP rows from row `first` on.

    The sums wrap at 2**26, which cancels in their differences since the result is below 1000 * 2**16.
    """
    rows = ptr16(uint(rows) + first * (2 * _ROW))
    axes = 3
    while axes:
        left = STEP
        while left:
            state[_SUM_1] = state[_SUM_1] + rows[0]
            state[_SUM_2] = state[_SUM_2] + state[_SUM_1]
            state[_SUM_3] = (state[_SUM_3] + state[_SUM_2]) & _WRAP
            rows = ptr16(uint(rows) + 2 * _ROW)
            left -= 1
        state[_SUM_1] = state[_SUM_1] & _WRAP
        state[_SUM_2] = state[_SUM_2] & _WRAP
        once = (state[_SUM_3] - state[_DELAY_1]) & _WRAP
        twice = (once - state[_DELAY_2]) & _WRAP
        point[0] = (((twice - state[_DELAY_3]) & _WRAP) + 512) >> 10
        state[_DELAY_1] = state[_SUM_3]
        state[_DELAY_2] = once
        state[_DELAY_3] = twice
        rows = ptr16(uint(rows) - 2 * (STEP * _ROW - 1))
        state = ptr32(uint(state) + 4 * _AXIS_STATE)
        point = ptr16(uint(point) + 2)
        axes -= 1


@micropython.viper
def despike(point: ptr16, recent: ptr16):
    """Replace a point by the median of it and the four before, axis by axis."""
    axes = 3
    while axes:
        least = newer = point[0]
        second = third = 0xFFFF
        left = 4
        while left:
            value = recent[0]
            recent[0] = newer
            newer = value
            if value < third:
                third = value
            if value < second:
                third = second
                second = value
            if value < least:
                second = least
                least = value
            recent = ptr16(uint(recent) + 2)
            left -= 1
        point[0] = third
        point = ptr16(uint(point) + 2)
        axes -= 1


@micropython.viper
def step_to(point: ptr16, last: ptr16) -> int:
    """Move `last` to `point`, and return the squared distance. Each axis counts up to 4 g: under 2**30 in all."""
    square = 0
    axis = 3
    while axis:
        axis -= 1
        change = point[axis] - last[axis]
        if change > _FARTHEST or change < -_FARTHEST:
            change = _FARTHEST
        square = change * change + square
        last[axis] = point[axis]
    return square
