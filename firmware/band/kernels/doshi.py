"""Doshi's measures of arm use and distance, on every fifth acceleration: his sensor ran at 10 Hz."""

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr16, ptr32, uint

_ROW = const(13)

# The state, 32-bit cells that start at 0. From FINISHED on, each has three cells, one an axis.
_AGE = const(0)  # ticks seen, less whole windows
_HEAD = const(1)
_BUSY = const(2)  # still ticks that are needed to end this burst
FINISHED = const(3)  # the last whole window's distance
_DISTANCE = const(6)
_SPEED = const(9)
_TOTAL = const(12)  # of the last _SPAN ticks
STATE = const(15)
RING = const(64)  # 16-bit cells that start at 0: 16 ticks of 4

# The sums: samples active on x, y and z, then these.
ACTIVE = const(3)
BURSTS = const(4)
SUMS = const(5)

_TICK = const(5)  # samples
_TICK_CELLS = const(4)  # in the ring: x, y, z and a spare one
_LAST_CELL = const(RING - 1)
_SPAN = const(11)  # the moving average: 5 ticks each side
_MIDDLE = const(_SPAN // 2)
_CHANGE = const(90)  # 0.022 g
_NOISE = const(4055)  # 0.09 g, times _SPAN
_DEAD_TICKS = const(9)
_WINDOW_TICKS = const(50)
PER_CM = const(45056)  # 4096 * _SPAN, since his scale is 100 cm for 1 g s**2 and a tick is 0.1 s


@micropython.viper
def advance(state: ptr32, ring: ptr16, sums: ptr32, rows: ptr16, count: int) -> int:
    """Add a block of rows to the sums and the distance. Returns 1 if a 5 s window ended in it.

    A tick's departure from the average is below 10 * 2**16, and a distance below 1225 times that: 8.1e8.
    """
    ended = 0
    while count > 0:
        at = state[_HEAD] = (state[_HEAD] + _TICK_CELLS) & _LAST_CELL
        age = state[_AGE] + 1
        is_last = int(age == _SPAN + _WINDOW_TICKS - 1)
        state[_AGE] = age - is_last * _WINDOW_TICKS
        ended |= is_last
        active = 0
        busy = state[_BUSY] - 1
        end = at + 3
        while at < end:  # the three axes
            value = ring[at] = rows[0]
            state[_TOTAL] = value - ring[(at - _TICK_CELLS * _SPAN) & _LAST_CELL] + state[_TOTAL]
            change = value - ring[(at - _TICK_CELLS) & _LAST_CELL]
            if age > 1 and (change > _CHANGE or change < -_CHANGE):
                active = _TICK
                sums[0] = sums[0] + _TICK
            if age >= _SPAN:
                departure = ring[(at - _TICK_CELLS * _MIDDLE) & _LAST_CELL] * _SPAN - state[_TOTAL]
                if departure < 0:
                    departure = 0 - departure
                state[_DISTANCE] = state[_DISTANCE] + state[_SPEED]
                if departure > _NOISE:
                    busy = _DEAD_TICKS
                    state[_SPEED] = state[_SPEED] + departure
                if is_last:
                    state[FINISHED] = state[_DISTANCE]
                    state[_SPEED] = state[_DISTANCE] = 0
            state = ptr32(uint(state) + 4)
            sums = ptr32(uint(sums) + 4)
            rows = ptr16(uint(rows) + 2)
            at += 1
        state = ptr32(uint(state) - 12)
        sums = ptr32(uint(sums) - 12)
        rows = ptr16(uint(rows) + 2 * (_TICK * _ROW - 3))
        sums[ACTIVE] = sums[ACTIVE] + active
        if busy >= 0:
            if not state[_BUSY]:
                sums[BURSTS] = sums[BURSTS] + 1
            state[_BUSY] = busy
        count -= _TICK
    return ended
