"""Four fused samples become one frame at 12.5 Hz: the channels that features are taken from.

Channels 0 to 12 are the means of the rows' cells. 13 to 26 are signals that a turn of the band round
the forearm (x) leaves unchanged, made from the rate w, the upward vector u and the acceleration less
gravity l; "across" is a vector's y-z part. They are smoothed first, which takes a tremor out. 27 to 38
are the thermal zones.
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
WIDTH = const(39)
ZONES = const(12)
DERIVED = const(14)
SMOOTHED = const(9)
_NORMS = const(4)
# The channels that change sign when the band is turned upside down, by 180 degrees about z.
ODD = const(0b110_0000_1110_0000_1100_1101_1011)
_STILL_ACCELERATION = const(123)  # 0.03 g
_STILL_RATE = const(49)  # 3 deg/s
_LIMIT = const(23000)  # 5.6 g and 1400 deg/s, so that a sum of three products stays below 1.6e9


@micropython.viper
def average(rows: ptr16, row: int, frames: ptr16, at: int, history: ptr16, fresh: int):
    """Begin the frame at cell `at` with the means of the four rows from cell `row` on.

    `history` holds SMOOTHED cells three times: this frame smoothed, and the last two as they were.
    Weights of 1, 2, 1 leave a tenth of a 5 Hz tremor and 0.94 of a movement at 1 Hz.
    """
    cell = 0
    while cell < _ROW:
        first = row + cell
        value = rows[first] + rows[first + _ROW] + rows[first + 2 * _ROW] + rows[first + 3 * _ROW]
        value = (value + 2) >> 2
        frames[at + cell] = value
        if cell < SMOOTHED:
            if fresh:
                history[cell + SMOOTHED] = value
                history[cell + 2 * SMOOTHED] = value
            last = history[cell + SMOOTHED]
            history[cell] = (value + 2 * last + history[cell + 2 * SMOOTHED] + 2) >> 2
            history[cell + SMOOTHED] = value
            history[cell + 2 * SMOOTHED] = last
        cell += 1


@micropython.viper
def derive(smooth: ptr16, zones: ptr16, scratch: ptr32, frames: ptr16, at: int) -> int:
    """Complete the frame at cell `at`.

    Returns how much the wrist moves, in the rate's counts: the sum of |w| and |l| / 2 over the axes.
    """
    movement = 0
    cell = 0
    while cell < 6:
        value = smooth[cell] - _ZERO16
        if cell < 3:
            value = smooth[cell] - smooth[cell + 6]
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
    ux = smooth[6] - _ZERO16
    uy = smooth[7] - _ZERO16
    uz = smooth[8] - _ZERO16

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
    scratch[13] = wx + _ZERO32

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


@micropython.viper
def flip(frames: ptr16, at: int, count: int):
    """Make `count` frames what they would be with the band the other way up. No cell is ever 0."""
    end = at + count * WIDTH
    while at < end:
        cell = at
        odd = ODD
        while odd:
            if odd & 1:
                frames[cell] = 0x10000 - frames[cell]
            odd >>= 1
            cell += 1
        at += WIDTH


@micropython.viper
def has_stirred(smooth: ptr16, pose: ptr16, fresh: int) -> int:
    """Whether acceleration or rate has left `pose`. If so, or if it is `fresh`, this is the new pose."""
    stirred = 0
    cell = 0
    while cell < 6:
        change = smooth[cell] - pose[cell]
        tolerance = _STILL_ACCELERATION if cell < 3 else _STILL_RATE
        if change > tolerance or change + tolerance < 0:
            stirred = 1
        cell += 1
    while cell and (stirred or fresh):
        cell -= 1
        pose[cell] = smooth[cell]
    return stirred & (fresh ^ 1)
