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
    from .pointers import ptr16, ptr32, uint

_ZERO16 = const(1 << 15)
_ZERO32 = const(1 << 29)
_ROW = const(13)

SAMPLES = const(4)
WIDTH = const(39)
ZONES = const(12)
DERIVED = const(14)
HISTORY = const(3 * _ROW)
_NORMS = const(4)
# The channels that change sign when the band is turned upside down, by 180 degrees about z.
ODD = const(0b110_0000_1110_0000_1100_1101_1011)
_STILL_ACCELERATION = const(123)  # 0.03 g
_STILL_RATE = const(49)  # 3 deg/s
_LARGEST_PIXEL = const(4 * 2000)  # 200 C, so that a zone fits 16 bits
_LIMIT = const(23000)  # 5.6 g and 1400 deg/s, so that a sum of three products stays below 1.6e9


@micropython.viper
def average(rows: ptr16, history: ptr16, row: int, frame: ptr16, at: int, fresh: int):
    """Begin the frame at cell `at` with the means of the four rows from cell `row` on.

    `history` holds a row's cells three times: this frame smoothed, and the last two as they were.
    Weights of 1, 2, 1 leave a tenth of a 5 Hz tremor and 0.94 of a movement at 1 Hz.
    """
    rows = ptr16(uint(rows) + (row << 1))
    frame = ptr16(uint(frame) + (at << 1))
    cells = _ROW
    while cells:
        value = (rows[0] + rows[_ROW] + rows[2 * _ROW] + rows[3 * _ROW] + 2) >> 2
        frame[0] = value
        if fresh:
            history[_ROW] = history[2 * _ROW] = value
        history[0] = ((history[_ROW] << 1) + value + history[2 * _ROW] + 2) >> 2
        history[2 * _ROW] = history[_ROW]
        history[_ROW] = value
        rows = ptr16(uint(rows) + 2)
        history = ptr16(uint(history) + 2)
        frame = ptr16(uint(frame) + 2)
        cells -= 1


@micropython.viper
def derive(scratch: ptr32, frame: ptr16, at: int, smooth: ptr16, zones: ptr16) -> int:
    """Complete the frame at cell `at`.

    Returns how much the wrist moves, in the rate's counts: the sum of |w| and |l| / 2 over the axes.
    """
    ux = smooth[6] - _ZERO16
    uy = smooth[7] - _ZERO16
    uz = smooth[8] - _ZERO16
    movement = ly = lz = wx = wy = wz = 0
    axes = 0b1000_111  # the first three are l
    while axes >> 1:
        lx = ly  # after six turns, each has its own
        ly = lz
        lz = wx
        wx = wy
        wy = wz
        wz = smooth[0] - _ZERO16
        if axes & 1:
            wz = smooth[0] - smooth[6]
        sign = wz >> 31 | 1
        if wz * sign > _LIMIT:
            wz = sign * _LIMIT
        movement += (wz * sign) >> (axes & 1)
        smooth = ptr16(uint(smooth) + 2)
        axes >>= 1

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
    scratch[8] = ((wx * ux + a) >> 12) + _ZERO32
    a = ly * uy + lz * uz
    scratch[9] = (a >> 12) + _ZERO32
    scratch[10] = ((lx * ux + a) >> 12) + _ZERO32
    scratch[11] = ((ly * wy + lz * wz) >> 12) + _ZERO32
    scratch[12] = lx + _ZERO32
    scratch[13] = wx + _ZERO32

    frame = ptr16(uint(frame) + ((at + _ROW) << 1))
    cells = DERIVED
    while cells:
        if cells > DERIVED - _NORMS:
            a = 0
            b = 1 << 14
            while b:
                c = a | b
                a |= ((c * c - scratch[0] - 1) >> 31) & b  # if c * c is no more than the square
                b >>= 1
            a += _ZERO16
        else:
            a = scratch[0] - _ZERO32 + _ZERO16
            if (a - 1 | a) >> 16:  # clip it to 1 or 0xFFFF
                a = ((a - 1) >> 31 & -0xFFFE) + 0xFFFF
        frame[0] = a
        scratch = ptr32(uint(scratch) + 4)
        frame = ptr16(uint(frame) + 2)
        cells -= 1
    while cells - ZONES:
        frame[cells] = zones[cells]
        cells += 1
    return movement


@micropython.viper
def flip(frames: ptr16, count: int):
    """Make the first `count` frames what they would be with the band the other way up. No cell is ever 0."""
    while count:
        odd = ODD
        while odd:
            if odd & 1:
                frames[0] = 0x10000 - frames[0]
            frames = ptr16(uint(frames) + 2)
            odd >>= 1
        frames = ptr16(uint(frames) + 2 * ZONES)
        count -= 1


@micropython.viper
def take_zones(pixels: ptr16, zones: ptr16, mirror: int):
    """Row, column and quadrant means of the driver's signed pixels, 160 counts a degree. `mirror` is 0 or 3."""
    at = 0
    while at - ZONES:
        zones[at] = _ZERO16
        at += 1
    at = 0
    while at - 16:
        value = (((pixels[at ^ mirror] + _ZERO16) & 0xFFFF) - _ZERO16) << 2
        sign = value >> 31 | 1
        if value * sign > _LARGEST_PIXEL:
            value = sign * _LARGEST_PIXEL
        zone = at >> 2
        zones[zone] = zones[zone] + value
        zone = (at & 3) + 4
        zones[zone] = zones[zone] + value
        zone = (at >> 2 & 2) + (at >> 1 & 1) + 8
        zones[zone] = zones[zone] + value
        at += 1


@micropython.viper
def has_stirred(smooth: ptr16, pose: ptr16, fresh: int) -> int:
    """Whether acceleration or rate has left `pose`. If so, or if it is `fresh`, this is the new pose."""
    slack = 0
    cell = 0
    while cell - 6:
        change = smooth[cell] - pose[cell]
        tolerance = _STILL_ACCELERATION if cell < 3 else _STILL_RATE
        slack |= tolerance - change | tolerance + change
        cell += 1
    stirred = slack >> 31 & 1
    while (stirred | fresh) * cell:
        cell -= 1
        pose[cell] = smooth[cell]
    return stirred & (fresh ^ 1)
