"""The band's attitude, sample by sample."""

from micropython import const

from ..block import BLOCK_SAMPLES, Block
from ..kernels import ZERO16, ZERO32, cells16, cells32, fusion
from ..kernels.arithmetic import root

_FIRST_STEERS = const(24)  # each halves the heading's error, or takes 29 degrees off it


class Orientation:
    """Fuses each block into `rows`, one a sample; see kernels/fusion.py for a row."""

    def __init__(self, uses_field: bool, mirrored: bool) -> None:
        self.rows = cells16(BLOCK_SAMPLES * fusion.ROW)
        self._state = cells32(fusion.STATE)
        self._uses_field = uses_field
        self._negated = fusion.MIRRORED if mirrored else 0
        self._x_sign = -1 if mirrored else 1
        self._has_heading = False
        if uses_field:
            from ..kernels.heading import steer

            self._steer = steer

    def restart(self) -> None:
        """Forget the attitude, as after a gap. The gyro's bias still holds."""
        self._state[fusion.AGE] = ZERO32
        for cell in range(fusion.MEAN, fusion.STATE):
            self._state[cell] = ZERO32
        self._has_heading = False

    def update(self, block: Block) -> None:
        rows, state, count = self.rows, self._state, block.count
        fusion.unpack(block.fifo, rows, count, self._negated)
        fusion.remove_bias(rows, state, count)
        if state[fusion.AGE] == ZERO32:
            self._level()
        if self._uses_field and not self._has_heading:
            self._find_heading(block)
        fusion.fuse(rows, state, count)
        if self._uses_field:
            self._steer(block.field, state, self._x_sign, 4)
        if fusion.is_lost(rows, state, count):
            self.restart()

    def _find_heading(self, block: Block) -> None:
        for _ in range(_FIRST_STEERS):
            self._has_heading = self._steer(block.field, self._state, self._x_sign, 2) == 1

    def _level(self) -> None:
        """Start from the shortest turn that takes the first acceleration upwards."""
        rows = self.rows
        x, y, z = (rows[0] - ZERO16) >> 1, (rows[1] - ZERO16) >> 1, (rows[2] - ZERO16) >> 1
        w = root(x * x + y * y + z * z) + z
        if x == 0 and y == 0:
            w, y = (1, 0) if z >= 0 else (0, 1)
        while max(w, max(abs(x), abs(y))) < 8192:
            w, x, y = w << 1, x << 1, y << 1
        while max(w, max(abs(x), abs(y))) > 16384:
            w, x, y = w >> 1, x >> 1, y >> 1
        length = root(w * w + x * x + y * y)
        self._state[fusion.W] = ZERO32 + ((w << 15) // length << 13)
        self._state[fusion.X] = ZERO32 + ((y << 15) // length << 13)
        self._state[fusion.Y] = ZERO32 - ((x << 15) // length << 13)
        self._state[fusion.Z] = ZERO32
