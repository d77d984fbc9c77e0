"""Mahony's filter in fixed point, at 50 Hz, with the gyro's bias learned at rest.

A row is one sample, 13 cells: acceleration (4096 a g), rate (16.4 a deg/s), the upward unit vector
(Q12) and the quaternion w, x, y, z (Q14, sensor to east-north-up).
"""

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr8, ptr16, ptr32

_ZERO16 = const(1 << 15)
_ZERO32 = const(1 << 29)

ROW = const(13)
RATE = const(3)
UP = const(6)
QUATERNION = const(9)

# The state, 32-bit cells. 0 to 3 hold the quaternion in Q28.
AGE = const(4)  # samples fused, up to _SETTLED
_OWED = const(5)  # half angle not yet turned, Q24 rad
PREVIOUS = const(8)  # the last sample's rate
_STEP = const(11)  # this sample's half angle, Q16 rad
_BIAS = const(14)  # Q16 counts
_FRACTION = const(17)  # what is left of the bias after whole counts were taken off, Q16
_ANCHOR = const(20)  # the first sample of the present rest
_REST_SUM = const(26)
_REST_AGE = const(29)
_RESTED = const(30)
MEAN = const(31)  # the acceleration in the world's frame less 1 g upwards, averaged once and then twice
STATE = const(37)

_HALF_TURN_PER_COUNT = const(22854)  # of a sum of two rates: pi / 180 / 16.4 / 50 / 4 in Q32
_LARGEST_STEP = const(24000)  # Q16 rad; a full-scale rate needs 22854
_GAIN = const(12)  # Kp = 0.29 / s
_SETTLED = const(163)  # where the start-up gain, 2048 / (age + 8), has fallen to _GAIN
_INTEGRAL_GAIN = const(370)  # Ki = 0.0012 / s**2, from a Q12 error to Q16 counts, times 1024

_MEAN_GAIN = const(20)  # in 256ths a frame: about 1 s
_LOST_SIDEWAYS = const(1229 * 1229)  # 0.3 g, squared
_LOST_DOWNWARDS = const(-4915)  # 1.2 g

_REST_SAMPLES = const(64)
_REST_ACCELERATION = const(123)  # 0.03 g from the anchor
_REST_RATE = const(33)  # 2 deg/s from the anchor
_LARGEST_BIAS = const(131 << 16)  # 8 deg/s; a steady rate above it is a turn
_BIAS_STEP = const(1 << 17)  # 0.12 deg/s a rest, so that one slow turn cannot spoil a good estimate


@micropython.viper
def correct(fifo: ptr8, count: int, table: ptr16):
    """Calibrate big-endian FIFO frames in place. `table` has each axis's offset, and its gain in Q14."""
    at = 0
    while at < count * 12:
        cell = 0
        while cell < 12:
            value = (((fifo[at] << 8) | fifo[at + 1]) ^ _ZERO16) - table[cell]
            value = (value * (table[cell + 1] - _ZERO16) + 8192) >> 14
            if value > 32767:
                value = 32767
            if value < -32768:
                value = -32768
            fifo[at] = (value >> 8) & 255
            fifo[at + 1] = value & 255
            at += 2
            cell += 2


@micropython.viper
def unpack(fifo: ptr8, count: int, mirrored: int, rows: ptr16):
    """Big-endian FIFO frames into rows. A right wrist becomes a left one: ax, gy and gz change sign."""
    source = 0
    row = 0
    end = count * ROW
    while row < end:
        axis = 0
        while axis < 6:
            cell = ((fifo[source] << 8) | fifo[source + 1]) ^ _ZERO16
            if cell == 0:  # -32768 has no opposite
                cell = 1
            if mirrored and (axis == 0 or axis > 3):
                cell = 0x10000 - cell
            rows[row + axis] = cell
            source += 2
            axis += 1
        row += ROW


@micropython.viper
def remove_bias(rows: ptr16, count: int, state: ptr32):
    """Learn the gyro's bias from each 1.28 s of rest, and take it off the rates in place.

    Sums of 64 rates stay within 2**21, and are widened to Q16 only once known to be under 8 deg/s.
    """
    row = 0
    end = count * ROW
    while row < end:
        age = state[_REST_AGE] - _ZERO32
        tolerance = _REST_ACCELERATION
        axis = 0
        while axis < 6 and age:
            if axis == RATE:
                tolerance = _REST_RATE
            change = rows[row + axis] - state[_ANCHOR + axis]
            if change > tolerance or change + tolerance < 0:
                age = 0
            axis += 1
        if age == 0:
            axis = 0
            while axis < 6:
                state[_ANCHOR + axis] = rows[row + axis]
                axis += 1
        age += 1

        plausible = 0
        axis = 0
        while axis < 3:
            rate = rows[row + RATE + axis] - _ZERO16
            total = rate
            if age > 1:
                total += state[_REST_SUM + axis] - _ZERO32
            state[_REST_SUM + axis] = total + _ZERO32
            if total < _LARGEST_BIAS >> 10 and total + (_LARGEST_BIAS >> 10) > 0:
                plausible += 1
            owed = state[_BIAS + axis] - _ZERO32 + (state[_FRACTION + axis] - _ZERO32)
            whole = (owed + 0x8000) >> 16
            state[_FRACTION + axis] = owed - (whole << 16) + _ZERO32
            rate -= whole
            if rate > 32767:
                rate = 32767
            if rate < -32767:
                rate = -32767
            rows[row + RATE + axis] = rate + _ZERO16
            axis += 1

        if age == _REST_SAMPLES:
            age = 0
            if plausible == 3:
                axis = 0
                while axis < 3:
                    change = ((state[_REST_SUM + axis] - _ZERO32) << 10) - (state[_BIAS + axis] - _ZERO32)
                    if state[_RESTED] != _ZERO32:
                        change >>= 2
                        if change > _BIAS_STEP:
                            change = _BIAS_STEP
                        if change < -_BIAS_STEP:
                            change = -_BIAS_STEP
                    state[_BIAS + axis] = state[_BIAS + axis] + change
                    axis += 1
                state[_RESTED] = _ZERO32 + 1
        state[_REST_AGE] = age + _ZERO32
        row += ROW


@micropython.viper
def fuse(rows: ptr16, count: int, state: ptr32):
    """One Mahony step a row; writes the row's upward vector and quaternion.

    The acceleration is not normalised. The error is then linear in it, so the pushes of a moving arm
    cancel, and a zero vector simply corrects nothing.

    The quaternion is a unit one and a step is under 0.67 rad long, so each Q15 x Q16 sum stays below
    0.67 * 2**31. A sum of two rates times _HALF_TURN_PER_COUNT is below 1.5e9.
    """
    w = (state[0] - _ZERO32 + 4096) >> 13
    x = (state[1] - _ZERO32 + 4096) >> 13
    y = (state[2] - _ZERO32 + 4096) >> 13
    z = (state[3] - _ZERO32 + 4096) >> 13
    age = state[AGE] - _ZERO32
    row = 0
    end = count * ROW
    while row < end:
        axis = 0
        while axis < 3:
            rate = rows[row + RATE + axis] - _ZERO16
            owed = 0
            if age:  # the first sample only sets the time origin
                owed = ((rate + state[PREVIOUS + axis] - _ZERO32) * _HALF_TURN_PER_COUNT + 128) >> 8
                owed += state[_OWED + axis] - _ZERO32
            state[PREVIOUS + axis] = rate + _ZERO32
            state[_OWED + axis] = (owed & 255) + _ZERO32
            owed >>= 8
            if owed > _LARGEST_STEP:
                owed = _LARGEST_STEP
            if owed < -_LARGEST_STEP:
                owed = -_LARGEST_STEP
            state[_STEP + axis] = owed + _ZERO32
            axis += 1
        a = state[_STEP] - _ZERO32
        b = state[_STEP + 1] - _ZERO32
        c = state[_STEP + 2] - _ZERO32

        # Sine and cosine of the half angle by their series; `shrink` also restores unit length.
        square = (a * a + b * b + c * c) >> 16
        shrink = (square * 10923) >> 16
        a -= (a * shrink + 0x8000) >> 16
        b -= (b * shrink + 0x8000) >> 16
        c -= (c * shrink + 0x8000) >> 16
        shrink = (square >> 1) - ((square * shrink) >> 18)
        shrink += ((w * w + x * x + y * y + z * z + 0x4000) >> 15) - 0x8000
        state[0] = state[0] - ((w * shrink + x * a + y * b + z * c) >> 3)
        state[1] = state[1] + ((w * a - x * shrink + y * c - z * b) >> 3)
        state[2] = state[2] + ((w * b - x * c - y * shrink + z * a) >> 3)
        state[3] = state[3] + ((w * c + x * b - y * a - z * shrink) >> 3)
        w = (state[0] - _ZERO32 + 4096) >> 13
        x = (state[1] - _ZERO32 + 4096) >> 13
        y = (state[2] - _ZERO32 + 4096) >> 13
        z = (state[3] - _ZERO32 + 4096) >> 13
        rows[row + QUATERNION] = (w >> 1) + _ZERO16
        rows[row + (QUATERNION + 1)] = (x >> 1) + _ZERO16
        rows[row + (QUATERNION + 2)] = (y >> 1) + _ZERO16
        rows[row + (QUATERNION + 3)] = (z >> 1) + _ZERO16

        up_x = (x * z - w * y + 0x10000) >> 17
        up_y = (y * z + w * x + 0x10000) >> 17
        up_z = 4096 - ((x * x + y * y + 0x10000) >> 17)
        rows[row + UP] = up_x + _ZERO16
        rows[row + (UP + 1)] = up_y + _ZERO16
        rows[row + (UP + 2)] = up_z + _ZERO16

        a = rows[row] - _ZERO16
        b = rows[row + 1] - _ZERO16
        c = rows[row + 2] - _ZERO16
        state[_STEP] = ((b * up_z - c * up_y + 2048) >> 12) + _ZERO32
        state[_STEP + 1] = ((c * up_x - a * up_z + 2048) >> 12) + _ZERO32
        state[_STEP + 2] = ((a * up_y - b * up_x + 2048) >> 12) + _ZERO32
        gain = _GAIN
        if age < _SETTLED:  # until then, a running mean of all samples so far
            gain = 2048 // (age + 8)
            age += 1
        axis = 0
        while axis < 3:
            error = state[_STEP + axis] - _ZERO32
            state[_OWED + axis] = state[_OWED + axis] + error * gain
            bias = state[_BIAS + axis] - _ZERO32 - ((error * _INTEGRAL_GAIN + 512) >> 10)
            if age == _SETTLED and bias < _LARGEST_BIAS and bias > -_LARGEST_BIAS:
                state[_BIAS + axis] = bias + _ZERO32
            axis += 1
        row += ROW
    state[AGE] = age + _ZERO32


@micropython.viper
def is_lost(rows: ptr16, count: int, state: ptr32) -> int:
    """Whether the attitude is plainly wrong, as after a clipped gyro or at a joint between two recordings.

    A wrist cannot keep accelerating one way, so the mean of every fourth row must point upwards. Averaged
    once, a wide swing would pass for that. Q12 rows of the rotation times 16-bit cells stay below 2**28.
    """
    row = 3 * ROW
    while row < count * ROW and state[AGE] - _ZERO32 == _SETTLED:
        w = rows[row + QUATERNION] - _ZERO16
        x = rows[row + (QUATERNION + 1)] - _ZERO16
        y = rows[row + (QUATERNION + 2)] - _ZERO16
        z = rows[row + (QUATERNION + 3)] - _ZERO16
        a = rows[row] - _ZERO16
        b = rows[row + 1] - _ZERO16
        c = rows[row + 2] - _ZERO16
        push = a * (4096 - ((y * y + z * z) >> 15)) + b * ((x * y - w * z) >> 15) + c * ((x * z + w * y) >> 15)
        state[_STEP] = (push >> 12) + _ZERO32
        push = a * ((x * y + w * z) >> 15) + b * (4096 - ((x * x + z * z) >> 15)) + c * ((y * z - w * x) >> 15)
        state[_STEP + 1] = (push >> 12) + _ZERO32
        push = a * ((x * z - w * y) >> 15) + b * ((y * z + w * x) >> 15) + c * (4096 - ((x * x + y * y) >> 15))
        state[_STEP + 2] = (push >> 12) - 4096 + _ZERO32
        axis = 0
        while axis < 3:
            a = state[MEAN + axis] - _ZERO32
            a += ((state[_STEP + axis] - _ZERO32 - a) * _MEAN_GAIN) >> 8
            state[MEAN + axis] = a + _ZERO32
            b = state[MEAN + 3 + axis] - _ZERO32
            state[MEAN + 3 + axis] = b + (((a - b) * _MEAN_GAIN) >> 8) + _ZERO32
            axis += 1
        row += 4 * ROW
    a = (state[MEAN + 3] - _ZERO32) >> 2
    b = (state[MEAN + 4] - _ZERO32) >> 2
    if a * a + b * b > _LOST_SIDEWAYS >> 4 or state[MEAN + 5] - _ZERO32 < _LOST_DOWNWARDS:
        return 1
    return 0


@micropython.viper
def steer(field: ptr16, state: ptr32, slowness: int) -> int:
    """Turn about the vertical towards magnetic north, by 2 / 2**slowness of the error.

    Only the heading changes, so a magnet cannot tilt the band. Returns 0, and changes nothing, for a
    field with no horizontal part. Q12 rows of the rotation times a 16-bit field stay below 2**28.
    """
    w = (state[0] - _ZERO32 + 4096) >> 13
    x = (state[1] - _ZERO32 + 4096) >> 13
    y = (state[2] - _ZERO32 + 4096) >> 13
    z = (state[3] - _ZERO32 + 4096) >> 13
    a = field[0] - _ZERO16
    b = field[1] - _ZERO16
    c = field[2] - _ZERO16
    east = a * (4096 - ((y * y + z * z) >> 17)) + b * ((x * y - w * z) >> 17) + c * ((x * z + w * y) >> 17)
    north = a * ((x * y + w * z) >> 17) + b * (4096 - ((x * x + z * z) >> 17)) + c * ((y * z - w * x) >> 17)
    size = east
    if east < 0:
        size = 0 - east
    if north > 0:
        size += north
    if size - north < 0x8000 and size < 0x8000:  # under 1.2 uT
        return 0
    error = 0x10000  # Q16 rad: the true angle when small, and 1 rad from 90 degrees on
    if north > 0:
        error = (east << 3) // ((size >> 13) + 1)
    elif east < 0:
        error = -0x10000
    a = error >> slowness
    shrink = ((a * a) >> 17) + ((w * w + x * x + y * y + z * z + 0x4000) >> 15) - 0x8000
    state[0] = state[0] - ((z * a + w * shrink) >> 3)
    state[1] = state[1] - ((y * a + x * shrink) >> 3)
    state[2] = state[2] + ((x * a - y * shrink) >> 3)
    state[3] = state[3] + ((w * a - z * shrink) >> 3)
    return 1
