"""The figures that only the thesis's features use, over a window of at most 256 frames.

`cosines` holds a whole turn in 256 steps, in Q12.
"""

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr16, ptr32, uint

_ZERO16 = const(1 << 15)
_ZERO32 = const(1 << 29)
_LARGEST = const(0x1FFFFFFF)


@micropython.viper
def transform(
    bins: ptr32, partners: ptr32, series: ptr16, count: int, size: int, mean: int, scale: int, cosines: ptr16
):
    """The FFT of (series - mean) / scale in Q10, padded with zeros to `size`, taking each two values as a complex one.

    `partners` is `bins` again, for a second register. `scale` must exceed the spread. No bin then exceeds
    2**18, so its product with a Q12 unit vector stays near 2**30.
    """
    shift = 0
    while scale >> 12:
        scale >>= 1
        shift += 1
    inverse = (1 << 24) // scale
    origin = (_ZERO16 << 4) + mean - ((1 << shift) >> 1)
    at = reverse = 0
    while at - size:
        value = 0
        if (at - count) >> 31:
            value = ((((series[at] << 4) - origin) >> shift) * inverse + 8192) >> 14
        bins[reverse] = value + _ZERO32
        reverse ^= 1
        if at & 1:
            bit = size >> 1
            while reverse & bit:
                reverse ^= bit
                bit >>= 1
            reverse |= bit
        at += 1

    span = 8  # bytes
    stride = 128
    while span - (size << 2):
        angle = 0
        while angle - 128:
            cosine = cosines[angle] - _ZERO16
            sine = cosines[angle + 64] - _ZERO16  # minus the sine, as a forward transform needs
            left = size << 2
            while left:
                partners = ptr32(uint(bins) + span)
                real = partners[0] - _ZERO32
                imaginary = partners[1] - _ZERO32
                value = (real * cosine - imaginary * sine + 2048) >> 12
                partners[0] = bins[0] - value
                bins[0] = bins[0] + value
                value = (real * sine + imaginary * cosine + 2048) >> 12
                partners[1] = bins[1] - value
                bins[1] = bins[1] + value
                bins = ptr32(uint(partners) + span)
                left -= span << 1
            bins = ptr32(uint(bins) + (8 - (size << 2)))
            angle += stride
        bins = ptr32(uint(bins) - span)
        span <<= 1
        stride >>= 1


@micropython.viper
def strongest(bins: ptr32, mirror: ptr32, size: int, cosines: ptr16) -> int:
    """The series' strongest frequency, in 256ths of a turn a frame. Its squared size over 256 is left in bins[0].

    `mirror` is `bins` again. Each bin of `transform` and its mirror image give the even and the odd values' spectra.
    """
    stride = 256 // size
    bins[size] = bins[0]
    bins[size + 1] = bins[1]
    mirror = ptr32(uint(bins) + (size << 2))
    angle = best = peak = 0
    while angle <= 128:
        cosine = cosines[angle] - _ZERO16
        sine = cosines[angle + 64] - _ZERO16
        odd_real = bins[1] - _ZERO32 - _ZERO32 + mirror[1]
        odd_imaginary = mirror[0] - bins[0]
        real = (((odd_real * cosine - odd_imaginary * sine) >> 12) + bins[0] - _ZERO32 - _ZERO32 + mirror[0] + 16) >> 5
        imaginary = (((odd_real * sine + odd_imaginary * cosine) >> 12) + bins[1] - mirror[1] + 16) >> 5
        power = real * real + imaginary * imaginary
        if not angle & 127:  # these two have no mirror image to add
            power >>= 1
        if (peak - power) >> 31:
            peak = power
            best = angle
        bins = ptr32(uint(bins) + 8)
        mirror = ptr32(uint(mirror) - 8)
        angle += stride
    mirror[2] = peak
    return best


@micropython.viper
def median_filter(cells: ptr16, series: ptr16, first: int, stride: int, count: int):
    """The median of each three neighbours. The two ends stay as they are."""
    cells = ptr16(uint(cells) + (first << 1))
    stride <<= 1
    before = value = cells[0]
    while count - 1:
        cells = ptr16(uint(cells) + stride)
        series[0] = value
        if ((value - before) ^ (cells[0] - value)) >> 31:  # a peak or a trough, so take the nearer neighbour
            series[0] = before if ((value - before) ^ (cells[0] - before)) >> 31 else cells[0]
        before = value
        value = cells[0]
        series = ptr16(uint(series) + 2)
        count -= 1
    series[0] = value


@micropython.viper
def longest_run(series: ptr16, place: ptr16, smallest: ptr16, count: int) -> int:
    """The most neighbouring values that all lie above the 20th percentile.

    `place` is `smallest` again: the values up to that one in falling order, and after them a zero.
    """
    left = (count + 4) // 5
    place[left] = 0
    while left:
        left -= 1
        place[left] = 0xFFFF
    while left - count:
        place = ptr16(uint(smallest) + 0)
        if (series[0] - place[0]) >> 31:
            while (series[0] - place[1]) >> 31:
                place[0] = place[1]
                place = ptr16(uint(place) + 2)
            place[0] = series[0]
        series = ptr16(uint(series) + 2)
        left += 1
    longest = run = 0
    while left:
        series = ptr16(uint(series) - 2)
        run = ((smallest[0] - series[0]) >> 31) & (run + 1)
        if (longest - run) >> 31:
            longest = run
        left -= 1
    return longest


@micropython.viper
def scaled_square(value: int, shift: int, factor: int) -> int:
    """value**2 * factor >> shift, for non-negative arguments, saturating below 2**29.

    Each operand is cut to 15 bits before it is multiplied.
    """
    while value >> 15:
        value >>= 1
        shift -= 2
    value *= value
    while value >> 15:
        value >>= 1
        shift -= 1
    while factor >> 15:
        factor >>= 1
        shift -= 1
    value *= factor
    while shift >> 31 and not value >> 29:
        value <<= 1
        shift += 1
    if shift > 0:
        value >>= shift
    return _LARGEST if value >> 29 else value
