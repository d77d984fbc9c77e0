"""The magnetometer's part in the fusion. Only a model that uses the heading loads this."""

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr16, ptr32

_ZERO16 = const(1 << 15)
_ZERO32 = const(1 << 29)
_W = const(0)  # the quaternion's cells in the fusion's state
_X = const(1)
_Y = const(2)
_Z = const(3)


@micropython.viper
def steer(field: ptr16, state: ptr32, x_sign: int, slowness: int) -> int:
    """Turn about the vertical towards magnetic north, by 2 / 2**slowness of the error.

    Only the heading changes, so a magnet cannot tilt the band. Returns 0, and changes nothing, for a
    field with no horizontal part. Q12 rows of the rotation times a 16-bit field stay below 2**28.
    """
    w = (state[_W] - _ZERO32 + 4096) >> 13
    x = (state[_X] - _ZERO32 + 4096) >> 13
    y = (state[_Y] - _ZERO32 + 4096) >> 13
    z = (state[_Z] - _ZERO32 + 4096) >> 13
    mx = (((field[0] + _ZERO16) & 0xFFFF) - _ZERO16) * x_sign  # the driver's cells are signed
    my = ((field[1] + _ZERO16) & 0xFFFF) - _ZERO16
    mz = ((field[2] + _ZERO16) & 0xFFFF) - _ZERO16
    east = (4096 - ((y * y + z * z) >> 17)) * mx + ((x * y - w * z) >> 17) * my + ((x * z + w * y) >> 17) * mz
    north = ((x * y + w * z) >> 17) * mx + (4096 - ((x * x + z * z) >> 17)) * my + ((y * z - w * x) >> 17) * mz
    side = -1 if east < 0 else 1
    size = east * side + (north if north > 0 else 0 - north)
    if size < 1 << 15:  # 1.2 uT
        return 0
    error = side << 16  # Q16 rad: the true angle when small, and 1 rad from 90 degrees on
    if north > 0:
        error = (east << 3) // ((size >> 13) + 1)
    turn = error >> slowness
    shrink = ((turn * turn) >> 17) + ((w * w + x * x + y * y + z * z + 0x4000) >> 15) - 0x8000
    state[_W] = state[_W] - ((z * turn + w * shrink) >> 3)
    state[_X] = state[_X] - ((y * turn + x * shrink) >> 3)
    state[_Y] = ((x * turn - y * shrink) >> 3) + state[_Y]
    state[_Z] = ((w * turn - z * shrink) >> 3) + state[_Z]
    return 1
