"""Figures of one channel, or of two, over a window of at most 256 frames."""

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr16, ptr32

_ZERO16 = const(1 << 15)
_ZERO32 = const(1 << 29)

# What `describe` writes. Mean and spread (the standard deviation) are in sixteenths of a count.
MEAN = const(0)
SPREAD = const(1)
LOWEST = const(2)
HIGHEST = const(3)
MOMENTS = const(4)


@micropython.viper
def describe(cells: ptr16, first: int, stride: int, count: int, moments: ptr32):
    """Mean, spread and extremes. Deviations are cut to 11 bits, so 256 squares stay within 2**30."""
    end = first + count * stride
    total = 0
    lowest = 0xFFFF
    highest = 0
    at = first
    while at < end:
        cell = cells[at]
        total += cell
        if cell < lowest:
            lowest = cell
        if cell > highest:
            highest = cell
        at += stride
    mean = ((total << 4) + (count >> 1)) // count
    reach = (highest << 4) - mean
    if mean - (lowest << 4) > reach:
        reach = mean - (lowest << 4)
    shift = 0
    while (reach >> shift) > 2046:
        shift += 1

    origin = mean - ((1 << shift) >> 1)
    total = 0
    at = first
    while at < end:
        cell = ((cells[at] << 4) - origin) >> shift
        total += cell * cell
        at += stride
    extra = 0
    while total < 1 << 28 and extra < 8:
        total <<= 2
        extra += 1
    total //= count
    spread = 0
    bit = 1 << 14
    while bit:
        cell = spread | bit
        if cell * cell <= total:
            spread = cell
        bit >>= 1
    moments[MEAN] = mean + (_ZERO32 - (_ZERO16 << 4))
    moments[SPREAD] = ((spread << shift) >> extra) + _ZERO32
    moments[LOWEST] = lowest + (_ZERO32 - _ZERO16)
    moments[HIGHEST] = highest + (_ZERO32 - _ZERO16)


@micropython.viper
def standardise(
    cells: ptr16, first: int, stride: int, count: int, mean: int, scale: int, series: ptr16, at: int
) -> int:
    """Write (value - mean) / scale in Q10, and return the mean size of its steps in Q14.

    `scale` must exceed the spread. No deviation is then more than 16 scales, nor a product over 2**29.
    """
    shift = 0
    while (scale >> shift) > 4095:
        shift += 1
    inverse = (1 << 24) // (scale >> shift)
    origin = mean + (_ZERO16 << 4) - ((1 << shift) >> 1)
    start = at
    end = at + count
    steps = 0
    last = 0
    while at < end:
        value = ((((cells[first] << 4) - origin) >> shift) * inverse + 8192) >> 14
        series[at] = value + _ZERO16
        if at > start:
            if value > last:
                steps += value - last
            else:
                steps += last - value
        last = value
        first += stride
        at += 1
    return (steps << 4) // (count - 1)


@micropython.viper
def correlate(series: ptr16, one: int, others: int, other_count: int, count: int, features: ptr32, at: int):
    """Mean products, in Q14, of the series at cell `one` with those that follow each other from `others`.

    Every series has a mean square of at most 1 in Q10, so a sum of 256 products stays near 2**28.
    """
    end = one + count
    last = at + other_count
    while at < last:
        total = 0
        cell = one
        while cell < end:
            total += (series[cell] - _ZERO16) * (series[others] - _ZERO16)
            cell += 1
            others += 1
        features[at] = (total + (count << 5)) // (count << 6) + _ZERO32
        at += 1


@micropython.viper
def cosine_basis(cosines: ptr16, orders: int, count: int, series: ptr16):
    """Write the DCT-II's basis series of order 1 to `orders`, in Q10, one after the other."""
    at = 0
    order = 1
    while order <= orders:
        step = (order << 23) // count  # Q24 turns a frame
        phase = step >> 1
        end = at + count
        while at < end:
            index = (phase >> 16) & 255
            below = cosines[index]
            value = below + (((cosines[index + 1] - below) * (phase & 0xFFFF)) >> 16)
            series[at] = ((value - _ZERO16 + 2) >> 2) + _ZERO16
            phase += step
            at += 1
        order += 1
