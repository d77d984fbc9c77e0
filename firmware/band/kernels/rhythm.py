"""Finds the period of vigorous movement, by the autocorrelation of eight signals. docs/repetitions.md has the method.

The signals are a ring with a byte each, 128 for zero, for each point of the path: the three accelerations, the three
rates, and the summed sizes of the pushes and of the rates. They are clipped hard, so that no impact outweighs the rest.
"""

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr8, ptr16, ptr32, uint

_ZERO16 = const(1 << 15)
_ZERO32 = const(1 << 29)
_ACCEL = const(13)  # the last frame's cells in the frames' history
_RATE = const(16)
_UP = const(19)

SIGNALS = const(8)
KEPT = const(256)  # points: 20 s
_RING = const(KEPT - 1)
LAGS = const(72)  # 5.8 s
_SHORTEST_LAG = const(6)  # 0.5 s

# A signal's filter, in 32-bit cells: smoothed once and twice, and its mean.
_INPUT = const(0)
_ONCE = const(SIGNALS)
_TWICE = const(2 * SIGNALS)
_MEAN = const(3 * SIGNALS)
FILTERS = const(4 * SIGNALS)

_CLEAR = const(77)  # in 256ths of the signals' energy: a lower peak is no rhythm
_AS_GOOD = const(205)  # in 256ths of the highest peak: the shortest lag with such a peak is the period
_ALIKE = const(110)  # in 256ths


@micropython.viper
def add_signals(filters: ptr32, history: ptr16, signals: ptr8, point: int):
    """Write the newest frame's signals at `point`: smoothed over 0.4 s, less their mean over 1.3 s."""
    pushes = rates = axis = 0
    while axis < 3:  # each input is in sixteenths of a signal's count
        accel = history[axis + _ACCEL] - _ZERO16
        rate = history[axis + _RATE] - _ZERO16
        push = history[axis + _ACCEL] - history[axis + _UP]
        filters[axis + _INPUT] = accel + _ZERO32
        filters[axis + _INPUT + 3] = (rate << 2) + _ZERO32
        pushes += push if push > 0 else 0 - push
        rates += rate if rate > 0 else 0 - rate
        axis += 1
    filters[_INPUT + 6] = pushes + _ZERO32
    filters[_INPUT + 7] = (rates << 1) + _ZERO32
    at = (point & _RING) * SIGNALS
    end = at + SIGNALS
    while at < end:
        filters[_ONCE] = filters[_ONCE] + (((filters[_INPUT] - filters[_ONCE]) * 3) >> 3)
        filters[_TWICE] = filters[_TWICE] + (((filters[_ONCE] - filters[_TWICE]) * 3) >> 3)
        if point == 1:
            filters[_ONCE] = filters[_TWICE] = filters[_MEAN] = filters[_INPUT]
        value = (filters[_TWICE] - filters[_MEAN]) >> 4
        filters[_MEAN] = filters[_MEAN] + value
        if value > 127:
            value = 127
        elif value < -127:
            value = -127
        signals[at] = value + 128
        filters = ptr32(uint(filters) + 4)
        at += 1


@micropython.viper
def correlate(now: ptr8, then: ptr8, signals: ptr8, sums: ptr32, point: int, lags: int):
    """Add the products of `point`'s signals with each of the `lags` last ones to `sums`, which forget in 10 s.

    `now` and `then` are `signals` again, for registers. A product is below 2**17, so a sum stays below 2**24.
    """
    now = ptr8(uint(signals) + (point & _RING) * SIGNALS)
    lag = 0
    while lag < lags:
        then = ptr8(uint(signals) + ((point - lag) & _RING) * SIGNALS)
        product = (
            (now[0] - 128) * (then[0] - 128)
            + (now[1] - 128) * (then[1] - 128)
            + (now[2] - 128) * (then[2] - 128)
            + (now[3] - 128) * (then[3] - 128)
            + (now[4] - 128) * (then[4] - 128)
            + (now[5] - 128) * (then[5] - 128)
            + (now[6] - 128) * (then[6] - 128)
            + (now[7] - 128) * (then[7] - 128)
        )
        sums[lag] = sums[lag] + product - ((sums[lag] - _ZERO32) >> 7)
        lag += 1


@micropython.viper
def find_period(sums: ptr32) -> int:
    """Return the period in points, or 0 if there is no clear one."""
    least = ((sums[0] - _ZERO32) >> 8) * _CLEAR + _ZERO32 + 1
    period = highest = 0
    lag = LAGS - 2
    while lag >= _SHORTEST_LAG:
        peak = sums[lag]
        if peak >= sums[lag - 1] and peak >= sums[lag + 1]:
            if peak > highest:
                highest = peak
            if peak - _ZERO32 >= ((highest - _ZERO32) >> 8) * _AS_GOOD:
                period = lag
        lag -= 1
    return period if highest >= least else 0


@micropython.viper
def repeat_length(before: ptr8, after: ptr8, signals: ptr8, point: int, period: int, oldest: int, newest: int) -> int:
    """Return the length, within a fifth of `period`, over which the signals after `point` best repeat those before it.

    Returns 0 if they are unlike at every length. Only points from `oldest` to `newest` count. `before` and `after` are
    `signals` again, for registers. A sum has at most 86 * 2**18.
    """
    best = _ALIKE
    found = 0
    length = period - period // 5
    longest = period + period // 5
    while length <= longest:
        at = point - length
        if at < oldest:
            at = oldest
        product = 0
        energy = 256
        while at < point and at + length <= newest:
            before = ptr8(uint(signals) + (at & _RING) * SIGNALS)
            after = ptr8(uint(signals) + ((at + length) & _RING) * SIGNALS)
            cell = 0
            while cell < SIGNALS:
                one = before[cell] - 128
                other = after[cell] - 128
                product += one * other
                energy += one * one + other * other
                cell += 1
            at += 1
        alike = (product << 1) // (energy >> 8)
        if alike > best:
            best = alike
            found = length
        length += 1
    return found
