"""Figures of one channel, or of two, over a window of at most 255 frames."""

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr16, ptr32, uint

_ZERO16 = const(1 << 15)
_ZERO32 = const(1 << 29)
_LARGEST = const((1 << 30) - 1)  # of the constants that viper takes

# What `describe` writes. Mean and spread (the standard deviation) are in sixteenths of a count.
MEAN = const(0)
SPREAD = const(1)
LOWEST = const(2)
HIGHEST = const(3)
ENERGY = const(4)  # the sum of squares over 512
MOMENTS = const(5)

STRIDE = const(6)  # products in a turn of `correlate`


@micropython.viper
def describe(cells: ptr16, count: int, first: int, stride: int, moments: ptr32):
    """Write one channel's mean, spread, extremes and energy. The sum of squares has 38 bits, so it has two parts."""
    cells = ptr16(uint(cells) + (first << 1))
    stride <<= 1
    length = count
    total = whole = part = highest = 0
    lowest = 0xFFFF
    while count:
        if cells[0] < lowest:
            lowest = cells[0]
        if cells[0] > highest:
            highest = cells[0]
        value = cells[0] - _ZERO16
        total = value + total
        part = value * value + part
        if part > _LARGEST:
            part &= _LARGEST
            whole += 1 << 20
        cells = ptr16(uint(cells) + stride)
        count -= 1
    whole += part >> 10
    part &= 1023
    mean = ((total << 4) + (length >> 1)) // length
    moments[MEAN] = mean + _ZERO32
    moments[LOWEST] = lowest + (_ZERO32 - _ZERO16)
    moments[HIGHEST] = highest + (_ZERO32 - _ZERO16)
    moments[ENERGY] = (whole << 1) + (part >> 9) + _ZERO32

    # Take off the squares of the mean's whole counts, then of its rest. The part grows to 18 bits.
    mean >>= 4
    rest = total - mean * length
    total += rest
    part -= (total & 1023) * mean
    whole += (part >> 10) - (total >> 10) * mean
    part = ((part & 1023) << 8) - (rest * rest << 8) // length
    whole += part >> 18
    shift = 13
    while shift and whole < 1 << 28:
        whole = whole << 2 | part >> 16 & 3
        part = (part & 0xFFFF) << 2
        shift -= 1
    whole //= length
    spread = 0
    bit = 1 << 14
    while bit:  # the square root
        trial = spread | bit
        if trial * trial <= whole:
            spread = trial
        bit >>= 1
    moments[SPREAD] = ((spread << shift) >> 4) + _ZERO32


@micropython.viper
def standardise(
    cells: ptr16, series: ptr16, first: int, stride: int, count: int, norm: int, mean: int, scale: int, at: int
) -> int:
    """Write the deviations, in Q12 of `scale` * sqrt(count), and return the mean step in Q14 of `scale`.

    `scale` must exceed the spread, so the series is no longer than 1 and no product is over 2**30. One more cell
    makes it sum to exactly zero, and zeros fill it up to a multiple of STRIDE. `norm` is sqrt(count) in Q11.
    """
    cells = ptr16(uint(cells) + (first << 1))
    series = ptr16(uint(series) + (at << 1))
    stride <<= 1
    shift = 0
    while scale >= 1 << 12:
        scale >>= 1
        shift += 1
    inverse = _LARGEST // ((scale * norm) >> 11)
    origin = (_ZERO16 << 4) + mean - ((1 << shift) >> 1)
    total = steps = 0
    last = cells[0]
    left = count
    while left:
        step = cells[0] - last
        steps = steps + step if step > 0 else steps - step
        last = cells[0]
        value = ((((cells[0] << 4) - origin) >> shift) * inverse + (1 << 17)) >> 18
        series[0] = value + _ZERO16
        total = value + total
        cells = ptr16(uint(cells) + stride)
        series = ptr16(uint(series) + 2)
        left -= 1
    series[0] = _ZERO16 - total
    series[1] = series[2] = series[3] = series[4] = series[5] = _ZERO16
    return (((steps << 4) // (count - 1) >> shift) << 14) // scale


@micropython.viper
def correlate(one: ptr16, others: ptr16, at: int, first: int, length: int, features: ptr32, feature: int, end: int):
    """Write the products, in Q14, of the standardised series at cell `at` with each of those from `first` on.

    They go to the features up to `end`. The one sums to zero, so the others' ZERO16 drops out. Part of it sums
    to at most 8, which keeps the total below 2**30 + 2**24.
    """
    one = ptr16(uint(one) + (at << 1))
    others = ptr16(uint(others) + (first << 1))
    while feature < end:
        total = 512
        left = length
        while left:
            total = (
                (one[0] - _ZERO16) * others[0]
                + (one[1] - _ZERO16) * others[1]
                + (one[2] - _ZERO16) * others[2]
                + (one[3] - _ZERO16) * others[3]
                + (one[4] - _ZERO16) * others[4]
                + (one[5] - _ZERO16) * others[5]
                + total
            )
            one = ptr16(uint(one) + 2 * STRIDE)
            others = ptr16(uint(others) + 2 * STRIDE)
            left -= STRIDE
        one = ptr16(uint(one) - (length << 1))
        features[feature] = (total >> 10) + _ZERO32
        feature += 1
