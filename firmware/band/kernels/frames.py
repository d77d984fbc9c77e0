"""Four fused samples become one frame at 12.5 Hz: the channels that features are taken from.

Channels 0 to 12 are the means of the rows' cells. 13 to 25 are signals that a turn of the band round
the forearm (x) leaves unchanged, made from the rate w, the upward vector u and the acceleration less
gravity l; "across" is a vector's y-z part. 26 to 37 are the thermal zones.
"""

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr16, ptr32

_ZERO16 = const(1 << 15)
_ZERO32 = const(1 << 29)
_ROW = const(13)

SAMPLES = const(4)
WIDTH = const(38)
ZONES = const(12)
DERIVED = const(13)
_NORMS = const(4)
_LIMIT = const(23000)  # 5.6 g and 1400 deg/s, so that a sum of three products stays below 1.6e9


@micropython.viper
def make_frame(rows: ptr16, row: int, zones: ptr16, scratch: ptr32, frames: ptr16, at: int) -> int:
    """Write the frame of the four rows from cell `row` on at cell `at`.

    Returns how much the wrist moves, in the rate's counts: the sum of |w| and |l| / 2 over the axes.
    """
    cell = 0
    while cell < _ROW:
        first = row + cell
        value = rows[first] + rows[first + _ROW] + rows[first + 2 * _ROW] + rows[first + 3 * _ROW]
        frames[at + cell] = (value + 2) >> 2
        cell += 1

    movement = 0
    cell = 0
    while cell < 6:
        value = frames[at + cell] - _ZERO16
        if cell < 3:
            value = frames[at + cell] - frames[at + cell + 6]
        if value > _LIMIT:
            value = _LIMIT
        if value < -_LIMIT:
            value = -_LIMIT
        scratch[cell] = value + _ZERO32
        if value < 0:
            value = 0 - value
        if cell < 3:
            value >>= 1
        movement += value
        cell += 1
    lx = scratch[0] - _ZERO32
    ly = scratch[1] - _ZERO32
    lz = scratch[2] - _ZERO32
    wx = scratch[3] - _ZERO32
    wy = scratch[4] - _ZERO32
    wz = scratch[5] - _ZERO32
    ux = frames[at + 6] - _ZERO16
    uy = frames[at + 7] - _ZERO16
    uz = frames[at + 8] - _ZERO16

    scratch[0] = wy * wy + wz * wz  # |w across|
    scratch[1] = uy * uy + uz * uz  # |u across|
    a = (wy * uz - wz * uy) >> 12
    b = (wz * ux - wx * uz) >> 12
    c = (wx * uy - wy * ux) >> 12
    scratch[2] = a * a + b * b + c * c  # |w x u|, the rate of tilting
    scratch[4] = a + _ZERO32
    a = (ly * uz - lz * uy) >> 12
    b = (lz * ux - lx * uz) >> 12
    c = (lx * uy - ly * ux) >> 12
    scratch[3] = a * a + b * b + c * c  # |l x u|, the level acceleration
    scratch[5] = a + _ZERO32
    scratch[6] = ((ly * wz - lz * wy) >> 12) + _ZERO32
    a = wy * uy + wz * uz
    scratch[7] = (a >> 12) + _ZERO32
    scratch[8] = ((a + wx * ux) >> 12) + _ZERO32
    a = ly * uy + lz * uz
    scratch[9] = (a >> 12) + _ZERO32
    scratch[10] = ((a + lx * ux) >> 12) + _ZERO32
    scratch[11] = ((ly * wy + lz * wz) >> 12) + _ZERO32
    scratch[12] = lx + _ZERO32

    cell = 0
    while cell < DERIVED:
        a = scratch[cell]
        if cell < _NORMS:
            value = 0
            b = 1 << 14
            while b:
                c = value | b
                if c * c <= a:
                    value = c
                b >>= 1
        else:
            value = a - _ZERO32
            if value > 32767:
                value = 32767
            if value < -32767:
                value = -32767
        frames[at + cell + _ROW] = value + _ZERO16
        cell += 1

    cell = 0
    while cell < ZONES:
        frames[at + cell + (_ROW + DERIVED)] = zones[cell]
        cell += 1
    return movement
