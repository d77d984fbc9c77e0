"""Cosines and the periodogram. `cosines` is a table of one turn in 256 steps and one more, in Q12."""

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr16, ptr32

_ZERO16 = const(1 << 15)
_ZERO32 = const(1 << 29)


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
