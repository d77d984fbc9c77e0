"""The figures that only the thesis's features use, over a window of at most 256 frames.

`cosines` holds a whole turn in 256 steps, in Q12.
"""

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr16, ptr32

_ZERO16 = const(1 << 15)
_ZERO32 = const(1 << 29)
_LARGEST = const(0x1FFFFFFF)


@micropython.viper
def transform(series: ptr16, count: int, size: int, cosines: ptr16, bins: ptr32):
    """The FFT of a standardised series padded with zeros to `size`, as real and imaginary cells in turn.

    No bin exceeds the sum of the series' sizes, about 2**18, so its product with a Q12 unit vector
    stays near 2**30.
    """
    cells = size << 1
    at = 0
    reverse = 0
    while at < size:
        value = 0
        if at < count:
            value = series[at] - _ZERO16
        bins[reverse] = value + _ZERO32
        bins[reverse + 1] = _ZERO32
        bit = size
        while reverse & bit:
            reverse ^= bit
            bit >>= 1
        reverse |= bit
        at += 1

    span = 2
    stride = 128
    while span < cells:
        angle = 0
        first = 0
        while first < span:
            cosine = cosines[angle] - _ZERO16
            sine = cosines[angle + 64] - _ZERO16  # minus the sine, as a forward transform needs
            at = first
            while at < cells:
                partner = at + span
                real = bins[partner] - _ZERO32
                imaginary = bins[partner + 1] - _ZERO32
                value = (real * cosine - imaginary * sine + 2048) >> 12
                imaginary = (real * sine + imaginary * cosine + 2048) >> 12
                real = bins[at]
                bins[partner] = real - value
                bins[at] = real + value
                real = bins[at + 1]
                bins[partner + 1] = real - imaginary
                bins[at + 1] = real + imaginary
                at = partner + span
            angle += stride
            first += 2
        span <<= 1
        stride >>= 1


@micropython.viper
def strongest(bins: ptr32, size: int) -> int:
    """The strongest bin of the one-sided spectrum. Its squared size over 256 is left in bins[0]."""
    best = 0
    peak = 0
    at = 0
    while at <= size:
        real = (bins[at] - _ZERO32 + 8) >> 4
        imaginary = (bins[at + 1] - _ZERO32 + 8) >> 4
        power = real * real + imaginary * imaginary
        if at == 0 or at == size:  # these two have no mirror image to add
            power >>= 1
        if power > peak:
            peak = power
            best = at
        at += 2
    bins[0] = peak
    return best >> 1


@micropython.viper
def median_filter(cells: ptr16, first: int, stride: int, count: int, series: ptr16):
    """The median of each three neighbours. The two ends stay as they are."""
    before = cells[first]
    value = before
    at = 0
    while at < count:
        after = value
        if at + 1 < count:
            first += stride
            after = cells[first]
        low = before
        high = after
        if before > after:
            low = after
            high = before
        if value < low:
            series[at] = low
        elif value > high:
            series[at] = high
        else:
            series[at] = value
        before = value
        value = after
        at += 1


@micropython.viper
def energy(series: ptr16, count: int) -> int:
    """The sum of squares over 512. Whole and part are summed apart, which keeps it exact and below 2**29."""
    whole = 0
    part = 0
    at = 0
    while at < count:
        square = series[at] - _ZERO16
        square *= square
        whole += square >> 9
        part += square & 511
        at += 1
    return whole + (part >> 9)


@micropython.viper
def longest_run(series: ptr16, count: int, smallest: ptr16) -> int:
    """The most neighbouring values that all lie above the 20th percentile."""
    rank = (count - 1) // 5
    at = 0
    while at <= rank:
        smallest[at] = 0xFFFF
        at += 1
    at = 0
    while at < count:
        value = series[at]
        if value < smallest[rank]:
            place = rank
            while place and smallest[place - 1] > value:
                smallest[place] = smallest[place - 1]
                place -= 1
            smallest[place] = value
        at += 1
    value = smallest[rank]
    longest = 0
    run = 0
    at = 0
    while at < count:
        run += 1
        if series[at] <= value:
            run = 0
        if run > longest:
            longest = run
        at += 1
    return longest


@micropython.viper
def scaled_square(value: int, factor: int, shift: int) -> int:
    """value**2 * factor >> shift, for non-negative arguments, saturating below 2**29.

    Each operand is cut to 15 bits before it is multiplied.
    """
    while value > 0x7FFF:
        value >>= 1
        shift -= 2
    value *= value
    while value > 0x7FFF:
        value >>= 1
        shift -= 1
    while factor > 0x7FFF:
        factor >>= 1
        shift -= 1
    value *= factor
    while shift < 0 and value <= _LARGEST:
        value <<= 1
        shift += 1
    if shift > 0:
        value >>= shift
    if value > _LARGEST:
        value = _LARGEST
    return value
