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

_ACCEL = const(0)  # a row's cells, and a frame's first
_RATE = const(3)
_UP = const(6)

SAMPLES = const(4)
WIDTH = const(39)
ZONES = const(12)
# The channels that change sign when the band is turned upside down, by 180 degrees about z, and on the other wrist.
UPSIDE_DOWN = const(0b110_0000_1110_0000_1100_1101_1011)
MIRRORED = const(0b011_0011_1010_0000_0000_0111_0001)
_SIGNED = const(27)

# The history holds a row's cells three times: this frame smoothed, and the last two as they were.
_LAST = const(_ROW)
_BEFORE_LAST = const(2 * _ROW)
HISTORY = const(3 * _ROW)

# The derived channels, counted from the end of the row. The first four are norms.
_W_ACROSS = const(0)
_U_ACROSS = const(1)
_TILT_RATE = const(2)  # |w x u|
_LEVEL_ACCELERATION = const(3)  # |l x u|
_NORMS = const(4)
_W_CROSS_U = const(4)  # the x part, as for the next two
_L_CROSS_U = const(5)
_L_CROSS_W = const(6)
_W_DOT_U_ACROSS = const(7)
_W_DOT_U = const(8)
_L_DOT_U_ACROSS = const(9)
_L_DOT_U = const(10)
_L_DOT_W_ACROSS = const(11)
_L_ALONG = const(12)
_W_ALONG = const(13)
DERIVED = const(14)

_STILL_ACCELERATION = const(123)  # 0.03 g
_STILL_RATE = const(49)  # 3 deg/s
_LIMIT = const(23000)  # 5.6 g and 1400 deg/s, so that a sum of three products stays below 1.6e9


@micropython.viper
def average(rows: ptr16, history: ptr16, row: int, frame: ptr16, at: int, number: int):
    """Begin the stream's frame `number`, at cell `at`, with the means of the four rows from cell `row` on.

    It also smooths them into `history`. Weights of 1, 2, 1 leave a tenth of a 5 Hz tremor and 0.94 of 1 Hz.
    """
    rows = ptr16(uint(rows) + (row << 1))
    frame = ptr16(uint(frame) + (at << 1))
    cells = _ROW
    while cells:
        value = (rows[0] + rows[_ROW] + rows[2 * _ROW] + rows[3 * _ROW] + 2) >> 2
        frame[0] = value
        if not number:
            history[_LAST] = history[_BEFORE_LAST] = value
        history[0] = ((history[_LAST] << 1) + value + history[_BEFORE_LAST] + 2) >> 2
        history[_BEFORE_LAST] = history[_LAST]
        history[_LAST] = value
        rows = ptr16(uint(rows) + 2)
        history = ptr16(uint(history) + 2)
        frame = ptr16(uint(frame) + 2)
        cells -= 1


@micropython.viper
def derive(scratch: ptr32, smooth: ptr16, frame: ptr16, at: int, zones: ptr16) -> int:
    """Complete the frame at cell `at`, from the smoothed row and the thermal zones.

    Returns how much the wrist moves, in the rate's counts: the sum of |w| and |l| / 2 over the axes.
    """
    movement = cell = 0
    while cell < _UP:  # l and w, clamped, go to the scratch cells of the same numbers
        value = smooth[cell] - (smooth[cell + _UP] if cell < _RATE else _ZERO16)
        size = value if value > 0 else 0 - value
        if size > _LIMIT:
            size = _LIMIT
        movement += size >> 1 if cell < _RATE else size
        scratch[cell] = _ZERO16 + size if value > 0 else _ZERO16 - size
        cell += 1
    lx = scratch[_ACCEL] - _ZERO16
    ly = scratch[_ACCEL + 1] - _ZERO16
    lz = scratch[_ACCEL + 2] - _ZERO16
    wx = scratch[_RATE] - _ZERO16
    wy = scratch[_RATE + 1] - _ZERO16
    wz = scratch[_RATE + 2] - _ZERO16
    ux = smooth[_UP] - _ZERO16
    uy = smooth[_UP + 1] - _ZERO16
    uz = smooth[_UP + 2] - _ZERO16

    scratch[_W_ACROSS] = wy * wy + wz * wz
    scratch[_U_ACROSS] = uy * uy + uz * uz
    x = (wy * uz - wz * uy) >> 12
    y = (wz * ux - wx * uz) >> 12
    z = (wx * uy - wy * ux) >> 12
    scratch[_TILT_RATE] = x * x + y * y + z * z
    scratch[_W_CROSS_U] = x + _ZERO32
    x = (ly * uz - lz * uy) >> 12
    y = (lz * ux - lx * uz) >> 12
    z = (lx * uy - ly * ux) >> 12
    scratch[_LEVEL_ACCELERATION] = x * x + y * y + z * z
    scratch[_L_CROSS_U] = x + _ZERO32
    scratch[_L_CROSS_W] = ((ly * wz - lz * wy) >> 12) + _ZERO32
    across = wy * uy + wz * uz
    scratch[_W_DOT_U_ACROSS] = (across >> 12) + _ZERO32
    scratch[_W_DOT_U] = ((wx * ux + across) >> 12) + _ZERO32
    across = ly * uy + lz * uz
    scratch[_L_DOT_U_ACROSS] = (across >> 12) + _ZERO32
    scratch[_L_DOT_U] = ((lx * ux + across) >> 12) + _ZERO32
    scratch[_L_DOT_W_ACROSS] = ((ly * wy + lz * wz) >> 12) + _ZERO32
    scratch[_L_ALONG] = lx + _ZERO32
    scratch[_W_ALONG] = wx + _ZERO32

    at += _ROW
    cell = 0
    while cell < DERIVED:
        if cell < _NORMS:  # its square root
            value = 0
            bit = 1 << 14
            while bit:
                trial = value | bit
                if trial * trial <= scratch[0]:
                    value = trial
                bit >>= 1
            value += _ZERO16
        else:
            value = scratch[0] - _ZERO32 + _ZERO16
            if value < 1:
                value = 1
            elif value > 0xFFFF:
                value = 0xFFFF
        frame[at + cell] = value
        scratch = ptr32(uint(scratch) + 4)
        cell += 1
    at += DERIVED
    cell = 0
    while cell < ZONES:
        frame[at + cell] = zones[cell]
        cell += 1
    return movement


@micropython.viper
def negate(frames: ptr16, count: int, channels: int):
    """Change the sign of these channels in the first `count` frames. No cell is ever 0."""
    while count:
        cell = 0
        while cell < _SIGNED:
            if channels >> cell & 1:
                frames[cell] = 0x10000 - frames[cell]
            cell += 1
        frames = ptr16(uint(frames) + 2 * WIDTH)
        count -= 1


@micropython.viper
def has_stirred(smooth: ptr16, pose: ptr16, is_first: int) -> int:
    """Return 1 if acceleration or rate has left `pose`. They then become the new pose, as a stream's first do."""
    stirred = cell = 0
    while cell < _UP and not is_first:
        change = smooth[cell] - pose[cell]
        tolerance = _STILL_ACCELERATION if cell < _RATE else _STILL_RATE
        if change > tolerance or change < 0 - tolerance:
            stirred = 1
        cell += 1
    cell = 0
    while cell < _UP and (stirred or is_first):
        pose[cell] = smooth[cell]
        cell += 1
    return stirred
