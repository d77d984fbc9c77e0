"""The basis of the cosine transform, which only a model with such features loads."""

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr16, uint

_ZERO16 = const(1 << 15)


@micropython.viper
def write_basis(series: ptr16, cosines: ptr16, orders: int, count: int, norm: int, length: int):
    """Write the DCT-II's series of order 1 to `orders`, one each `length` cells, scaled as `standardise` scales."""
    order = 0
    while order < orders:
        order += 1
        step = (order << 23) // count  # Q24 turns a frame
        phase = step >> 1
        at = 0
        while at < count:
            index = (phase >> 16) & 255
            below = cosines[index]
            value = (((cosines[index + 1] - below) * (phase & 0xFFFF)) >> 16) + below - _ZERO16
            series[at] = ((value << 11) + (norm >> 1)) // norm + _ZERO16
            phase += step
            at += 1
        series[count] = _ZERO16
        series = ptr16(uint(series) + (length << 1))
