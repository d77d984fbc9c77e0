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
_REAL = const(0)  # a bin's two cells
_IMAGINARY = const(1)


@micropython.viper
def transform(
    bins: ptr32, partners: ptr32, series: ptr16, count: int, size: int, mean: int, scale: int, cosines: ptr16
):
    """Write the FFT of (series - mean) / scale in Q10, padded to `size`, taking each two values as a complex one.

    `partners` is `bins` again, for a second register. `scale` must exceed the spread. No bin then exceeds
    2**18, so its product with a Q12 unit vector stays near 2**30.
    """
    shift = 0
    while scale >= 1 << 12:
        scale >>= 1
        shift += 1
    inverse = (1 << 24) // scale
    origin = (_ZERO16 << 4) + mean - ((1 << shift) >> 1)
    at = reverse = 0
    while at < size:
        value = 0
        if at < count:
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
    while span < size << 2:
        angle = 0
        while angle < 128:
            cosine = cosines[angle] - _ZERO16
            sine = cosines[angle + 64] - _ZERO16  # minus the sine, as a forward transform needs
            left = size << 2
            while left:
                partners = ptr32(uint(bins) + span)
                real = partners[_REAL] - _ZERO32
                imaginary = partners[_IMAGINARY] - _ZERO32
                value = (real * cosine - imaginary * sine + 2048) >> 12
                partners[_REAL] = bins[_REAL] - value
                bins[_REAL] = bins[_REAL] + value
                value = (real * sine + imaginary * cosine + 2048) >> 12
                partners[_IMAGINARY] = bins[_IMAGINARY] - value
                bins[_IMAGINARY] = bins[_IMAGINARY] + value
                bins = ptr32(uint(partners) + span)
                left -= span << 1
            bins = ptr32(uint(bins) + (8 - (size << 2)))
            angle += stride
        bins = ptr32(uint(bins) - span)
        span <<= 1
        stride >>= 1


@micropython.viper
def strongest(bins: ptr32, mirror: ptr32, size: int, cosines: ptr16) -> int:
    """Return the strongest frequency, in 256ths of a turn a frame, and leave its squared size over 256 in bins[0].

    `mirror` is `bins` again. Each bin of `transform` and its mirror image give the even and the odd values' spectra.
    """
    stride = 256 // size
    bins[size] = bins[_REAL]
    bins[size + 1] = bins[_IMAGINARY]
    mirror = ptr32(uint(bins) + (size << 2))
    angle = best = peak = 0
    while angle <= 128:
        cosine = cosines[angle] - _ZERO16
        sine = cosines[angle + 64] - _ZERO16
        odd_real = bins[_IMAGINARY] - _ZERO32 - _ZERO32 + mirror[_IMAGINARY]
        odd_imaginary = mirror[_REAL] - bins[_REAL]
        even_real = bins[_REAL] - _ZERO32 - _ZERO32 + mirror[_REAL]
        even_imaginary = bins[_IMAGINARY] - mirror[_IMAGINARY]
        real = (((odd_real * cosine - odd_imaginary * sine) >> 12) + even_real + 16) >> 5
        imaginary = (((odd_real * sine + odd_imaginary * cosine) >> 12) + even_imaginary + 16) >> 5
        power = real * real + imaginary * imaginary
        if not angle & 127:  # these two have no mirror image to add
            power >>= 1
        if power > peak:
            peak = power
            best = angle
        bins = ptr32(uint(bins) + 8)
        mirror = ptr32(uint(mirror) - 8)
        angle += stride
    mirror[2] = peak  # it has walked one bin past the first
    return best


@micropython.viper
def median_filter(cells: ptr16, series: ptr16, first: int, stride: int, count: int):
    """Write the median of each three neighbours. The two ends stay as they are."""
    cells = ptr16(uint(cells) + (first << 1))
    stride <<= 1
    before = value = cells[0]
    while count > 1:
        cells = ptr16(uint(cells) + stride)
        after = cells[0]
        if value > before and value > after:  # a peak
            series[0] = before if before > after else after
        elif value < before and value < after:  # a trough
            series[0] = before if before < after else after
        else:
            series[0] = value
        before = value
        value = after
        series = ptr16(uint(series) + 2)
        count -= 1
    series[0] = value


@micropython.viper
def longest_run(series: ptr16, place: ptr16, smallest: ptr16, count: int) -> int:
    """Return the most neighbouring values that all lie above the 20th percentile.

    `place` is `smallest` again: the values up to that one in falling order, and after them a zero.
    """
    left = (count + 4) // 5
    place[left] = 0
    while left:
        left -= 1
        place[left] = 0xFFFF
    while left < count:
        place = ptr16(uint(smallest) + 0)
        if series[0] < place[0]:
            while series[0] < place[1]:
                place[0] = place[1]
                place = ptr16(uint(place) + 2)
            place[0] = series[0]
        series = ptr16(uint(series) + 2)
        left += 1
    longest = run = 0
    while left:
        series = ptr16(uint(series) - 2)
        run = run + 1 if series[0] > smallest[0] else 0
        if run > longest:
            longest = run
        left -= 1
    return longest


@micropython.viper
def scaled_square(value: int, shift: int, factor: int) -> int:
    """Return value**2 * factor >> shift, for non-negative arguments, saturating below 2**29.

    Each operand is cut to 15 bits before it is multiplied.
    """
    while value >= 1 << 15:
        value >>= 1
        shift -= 2
    value *= value
    while value >= 1 << 15:
        value >>= 1
        shift -= 1
    while factor >= 1 << 15:
        factor >>= 1
        shift -= 1
    value *= factor
    while shift < 0 and value <= _LARGEST:
        value <<= 1
        shift += 1
    if shift > 0:
        value >>= shift
    return _LARGEST if value > _LARGEST else value
