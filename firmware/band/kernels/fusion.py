"""Mahony's filter in fixed point, at 50 Hz, with the gyro's bias learned at rest.

A row is one sample, 13 cells: acceleration (4096 a g), rate (16.4 a deg/s), the upward unit vector
(Q12) and the quaternion w, x, y, z (Q14, sensor to east-north-up).
"""

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr8, ptr16, ptr32, uint

_ZERO16 = const(1 << 15)
_ZERO32 = const(1 << 29)

ROW = const(13)
_ACCEL = const(0)
RATE = const(3)
UP = const(6)
QUATERNION = const(9)
MIRRORED = const(0b110001)  # the axes whose sign makes a right wrist a left one: ax, gy and gz

# The state, 32-bit cells. A vector has three.
W = const(0)  # the quaternion, Q28
X = const(1)
Y = const(2)
Z = const(3)
AGE = const(4)  # samples fused, up to _SETTLED
_OWED = const(5)  # half angle not yet turned, Q24 rad
_PREVIOUS = const(8)  # the last sample's rate
_ERROR = const(11)  # this sample's acceleration crossed with its upward vector
_BIAS = const(14)  # Q16 counts
_FRACTION = const(17)  # what is left of the bias after whole counts were taken off, Q16
_ANCHOR = const(20)  # the first sample of the present rest
_REST_SUM = const(26)
_REST_AGE = const(29)
_RESTED = const(30)
MEAN = const(31)  # the acceleration in the world's frame less 1 g upwards, averaged
_SMOOTH_MEAN = const(34)  # and averaged again
_TURN = const(37)  # this sample's half angles, Q16 rad
STATE = const(40)

_OFFSET = const(0)  # an axis's two cells in the table of `correct`
_SCALE = const(1)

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
_LARGEST_SUM = const((_LARGEST_BIAS >> 10) - 1)
_BIAS_STEP = const(1 << 17)  # 0.12 deg/s a rest, so that one slow turn cannot spoil a good estimate


@micropython.viper
def correct(fifo: ptr8, count: int, table: ptr16):
    """Calibrate big-endian FIFO frames in place. `table` has each axis's offset, and its gain in Q14."""
    while count:
        axis = 6
        while axis:
            value = (((fifo[0] << 8) | fifo[1]) ^ _ZERO16) - table[_OFFSET]
            value = ((table[_SCALE] - _ZERO16) * value + 8192) >> 14
            if value > 32767:
                value = 32767
            elif value < -32768:
                value = -32768
            fifo[0] = (value >> 8) & 255
            fifo[1] = value & 255
            fifo = ptr8(uint(fifo) + 2)
            table = ptr16(uint(table) + 4)
            axis -= 1
        table = ptr16(uint(table) - 24)
        count -= 1


@micropython.viper
def unpack(fifo: ptr8, rows: ptr16, count: int, negated: int):
    """Copy big-endian FIFO frames into rows. Each bit of `negated` changes the sign of an axis."""
    while count:
        axis_bit = 1
        while axis_bit < 1 << 6:
            cell = ((fifo[0] << 8) | fifo[1]) ^ _ZERO16
            if not cell:  # -32768 has no opposite
                cell = 1
            if negated & axis_bit:
                cell = 0x10000 - cell
            rows[0] = cell
            fifo = ptr8(uint(fifo) + 2)
            rows = ptr16(uint(rows) + 2)
            axis_bit <<= 1
        rows = ptr16(uint(rows) + 2 * (ROW - 6))
        count -= 1


@micropython.viper
def remove_bias(rows: ptr16, state: ptr32, count: int):
    """Learn the gyro's bias from each 1.28 s of rest, and take it off the rates in place.

    Sums of 64 rates stay within 2**21, and are widened to Q16 only once known to be under 8 deg/s.
    """
    while count:
        age = state[_REST_AGE] - _ZERO32
        tolerance = _REST_ACCELERATION
        axis = 0
        while age and axis < 6:
            if axis == RATE:
                tolerance = _REST_RATE
            change = rows[axis] - state[axis + _ANCHOR]
            if change > tolerance or change < 0 - tolerance:
                age = 0
            axis += 1
        if not age:
            state[_ANCHOR] = rows[_ACCEL]
            state[_ANCHOR + 1] = rows[_ACCEL + 1]
            state[_ANCHOR + 2] = rows[_ACCEL + 2]
            state[_ANCHOR + 3] = rows[RATE]
            state[_ANCHOR + 4] = rows[RATE + 1]
            state[_ANCHOR + 5] = rows[RATE + 2]
            state[_REST_SUM] = state[_REST_SUM + 1] = state[_REST_SUM + 2] = _ZERO32
        age = (age + 1) & (_REST_SAMPLES - 1)
        state[_REST_AGE] = age + _ZERO32

        is_turning = 0
        axis = 3
        while axis:
            total = rows[RATE] - _ZERO16 + state[_REST_SUM]
            state[_REST_SUM] = total
            if total > _ZERO32 + _LARGEST_SUM or total < _ZERO32 - _LARGEST_SUM:
                is_turning = 1
            owed = state[_BIAS] - _ZERO32 - _ZERO32 + state[_FRACTION] + 0x8000
            state[_FRACTION] = (owed & 0xFFFF) + (_ZERO32 - 0x8000)
            cell = rows[RATE] - (owed >> 16)
            if cell < 1:
                cell = 1
            elif cell > 0xFFFF:
                cell = 0xFFFF
            rows[RATE] = cell
            rows = ptr16(uint(rows) + 2)
            state = ptr32(uint(state) + 4)
            axis -= 1
        state = ptr32(uint(state) - 12)

        if not age and not is_turning:
            while axis < 3:
                change = ((state[axis + _REST_SUM] - _ZERO32) << 10) + _ZERO32 - state[axis + _BIAS]
                if state[_RESTED] != _ZERO32:
                    change >>= 2
                    if change > _BIAS_STEP:
                        change = _BIAS_STEP
                    if change < -_BIAS_STEP:
                        change = -_BIAS_STEP
                state[axis + _BIAS] = state[axis + _BIAS] + change
                axis += 1
            state[_RESTED] = _ZERO32 + 1
        rows = ptr16(uint(rows) + 2 * (ROW - 3))
        count -= 1


@micropython.viper
def fuse(rows: ptr16, state: ptr32, count: int):
    """Take one Mahony step a row, and write the row's upward vector and quaternion.

    The acceleration is not normalised. The error is then linear in it, so the pushes of a moving arm
    cancel, and a zero vector simply corrects nothing.

    The quaternion is a unit one and a step is under 0.67 rad long, so each Q15 x Q16 sum stays below
    0.67 * 2**31. A sum of two rates times _HALF_TURN_PER_COUNT is below 1.5e9.
    """
    w = (state[W] - _ZERO32 + 4096) >> 13
    x = (state[X] - _ZERO32 + 4096) >> 13
    y = (state[Y] - _ZERO32 + 4096) >> 13
    z = (state[Z] - _ZERO32 + 4096) >> 13
    age = state[AGE] - _ZERO32
    while count:
        axis = 3
        while axis:
            rate = rows[RATE] - _ZERO16
            owed = 0
            if age:  # the first sample only sets the time origin
                owed = (
                    (((state[_PREVIOUS] - _ZERO32 + rate) * _HALF_TURN_PER_COUNT + 128) >> 8) + state[_OWED] - _ZERO32
                )
            state[_PREVIOUS] = rate + _ZERO32
            state[_OWED] = (owed & 255) + _ZERO32
            turn = owed >> 8
            if turn > _LARGEST_STEP:
                turn = _LARGEST_STEP
            elif turn < -_LARGEST_STEP:
                turn = -_LARGEST_STEP
            state[_TURN] = turn + _ZERO16
            rows = ptr16(uint(rows) + 2)
            state = ptr32(uint(state) + 4)
            axis -= 1
        rows = ptr16(uint(rows) - 6)
        state = ptr32(uint(state) - 12)

        # Sine and cosine of the half angle by their series; `shrink` also restores unit length.
        dx = state[_TURN] - _ZERO16
        dy = state[_TURN + 1] - _ZERO16
        dz = state[_TURN + 2] - _ZERO16
        square = (dx * dx + dy * dy + dz * dz) >> 16
        sixth = (square * 10923) >> 16
        dx -= (dx * sixth + 0x8000) >> 16
        dy -= (dy * sixth + 0x8000) >> 16
        dz -= (dz * sixth + 0x8000) >> 16
        shrink = (square >> 1) - ((square * sixth) >> 18) + ((w * w + x * x + y * y + z * z + 0x4000) >> 15) - 0x8000
        state[W] = state[W] - ((w * shrink + x * dx + y * dy + z * dz) >> 3)
        state[X] = ((w * dx - x * shrink + y * dz - z * dy) >> 3) + state[X]
        state[Y] = ((w * dy - x * dz - y * shrink + z * dx) >> 3) + state[Y]
        state[Z] = ((w * dz + x * dy - y * dx - z * shrink) >> 3) + state[Z]
        w = (state[W] - _ZERO32 + 4096) >> 13
        x = (state[X] - _ZERO32 + 4096) >> 13
        y = (state[Y] - _ZERO32 + 4096) >> 13
        z = (state[Z] - _ZERO32 + 4096) >> 13
        rows[QUATERNION] = (w >> 1) + _ZERO16
        rows[QUATERNION + 1] = (x >> 1) + _ZERO16
        rows[QUATERNION + 2] = (y >> 1) + _ZERO16
        rows[QUATERNION + 3] = (z >> 1) + _ZERO16

        up_x = (x * z - w * y + 0x10000) >> 17
        up_y = (y * z + w * x + 0x10000) >> 17
        up_z = 4096 - ((x * x + y * y + 0x10000) >> 17)
        rows[UP] = up_x + _ZERO16
        rows[UP + 1] = up_y + _ZERO16
        rows[UP + 2] = up_z + _ZERO16

        ax = rows[_ACCEL] - _ZERO16
        ay = rows[_ACCEL + 1] - _ZERO16
        az = rows[_ACCEL + 2] - _ZERO16
        state[_ERROR] = ((ay * up_z - az * up_y + 2048) >> 12) + _ZERO32
        state[_ERROR + 1] = ((az * up_x - ax * up_z + 2048) >> 12) + _ZERO32
        state[_ERROR + 2] = ((ax * up_y - ay * up_x + 2048) >> 12) + _ZERO32
        gain = _GAIN
        if age < _SETTLED:  # until then, a running mean of all samples so far
            gain = 2048 // (age + 8)
            age += 1
        while axis < 3:
            error = state[_ERROR] - _ZERO32
            state[_OWED] = error * gain + state[_OWED]
            bias = state[_BIAS] - _ZERO32 - ((error * _INTEGRAL_GAIN + 512) >> 10)
            if age == _SETTLED and bias < _LARGEST_BIAS and bias > -_LARGEST_BIAS:
                state[_BIAS] = bias + _ZERO32
            state = ptr32(uint(state) + 4)
            axis += 1
        state = ptr32(uint(state) - 12)
        rows = ptr16(uint(rows) + 2 * ROW)
        count -= 1
    state[AGE] = age + _ZERO32


@micropython.viper
def is_lost(rows: ptr16, state: ptr32, count: int) -> int:
    """Return 1 if the attitude is plainly wrong, as after a clipped gyro or at a joint between two recordings.

    A wrist cannot keep accelerating one way, so the mean of every fourth row must point upwards. Averaged
    once, a wide swing would pass for that. Q12 rows of the rotation times 16-bit cells stay below 2**28.
    """
    count >>= 2
    while count and state[AGE] - _ZERO32 == _SETTLED:
        rows = ptr16(uint(rows) + 2 * 3 * ROW)
        w = rows[QUATERNION] - _ZERO16
        x = rows[QUATERNION + 1] - _ZERO16
        y = rows[QUATERNION + 2] - _ZERO16
        z = rows[QUATERNION + 3] - _ZERO16
        ax = rows[_ACCEL] - _ZERO16
        ay = rows[_ACCEL + 1] - _ZERO16
        az = rows[_ACCEL + 2] - _ZERO16
        axis = 0
        while axis < 3:
            push = (4096 - ((y * y + z * z) >> 15)) * ax + ((x * y - w * z) >> 15) * ay + ((x * z + w * y) >> 15) * az
            push = (push >> 12) + _ZERO32
            if axis == 2:
                push -= 4096  # gravity
            once = (((push - state[MEAN]) * _MEAN_GAIN) >> 8) + state[MEAN]
            state[MEAN] = once
            state[_SMOOTH_MEAN] = (((once - state[_SMOOTH_MEAN]) * _MEAN_GAIN) >> 8) + state[_SMOOTH_MEAN]
            x, y, z = y, z, x  # the rotation's next row has the same form
            ax, ay, az = ay, az, ax
            state = ptr32(uint(state) + 4)
            axis += 1
        state = ptr32(uint(state) - 12)
        rows = ptr16(uint(rows) + 2 * ROW)
        count -= 1
    east = (state[_SMOOTH_MEAN] - _ZERO32) >> 2
    north = (state[_SMOOTH_MEAN + 1] - _ZERO32) >> 2
    upwards = state[_SMOOTH_MEAN + 2] - _ZERO32
    return int(east * east + north * north > _LOST_SIDEWAYS >> 4 or upwards < _LOST_DOWNWARDS)
