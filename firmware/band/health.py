"""Notices an IMU that still answers but has stopped measuring, on one axis or on all."""

from micropython import const

from . import faults
from .block import BLOCK_SAMPLES, Block
from .kernels import ZERO16, cells16
from .kernels.health import constant_axes, noisy_axes

_ACCELEROMETER = const(0b000111)
_GYRO = const(0b111000)
_ALL = const(0b111111)
_TURNING = const(130)  # 8 deg/s, summed over the gyro's axes: more than its bias
_NOT_AT_REST = const(16)  # 1 deg/s
_TILTED = const(2048)  # 0.5 g, summed over the accelerometer's axes: more than a slide's pushes
_STUCK_BLOCKS = const(4)
_FROZEN_BLOCKS = const(3)


class Health:
    """Checks each block. `fault` is AXIS_STUCK, with its `axis` from 0 to 5, or IMU_FROZEN, or 0.

    Made-up recordings have constant axes too, and a virtual wrist at rest has six. So an axis is stuck only while the
    wrist turns and another axis of its sensor is noisy, a whole sensor only while the other one is noisy, and the IMU
    is frozen only if it stopped in mid-turn.
    """

    def __init__(self) -> None:
        self.fault = 0
        self.axis = 0
        self.constant_samples = 0  # for how long some axis has not changed
        self._last = cells16(6)
        self._suspects = 0  # a bit for each such axis
        self._pose = cells16(3)  # the accelerometer's reading when they became constant
        self._blocks = 0  # that have shown the fault
        self._was_turning = False

    def is_sound(self, block: Block) -> bool:
        """Take a block, and return whether it can be used."""
        if block.count < BLOCK_SAMPLES:
            return not self.fault
        constant = constant_axes(block.fifo, self._last, block.count)
        if not constant & self._suspects or (constant == _ALL) != (self._suspects == _ALL):
            self.fault = self._blocks = self.constant_samples = 0
            self._suspects = constant
            if constant:
                self._pose[0], self._pose[1], self._pose[2] = self._last[0], self._last[1], self._last[2]
        if not constant:
            self._was_turning = self._rate(_GYRO) >= _TURNING
            return True
        self._suspects &= constant
        self.constant_samples += block.count
        if constant == _ALL:
            return not self._check_frozen()
        self._check_stuck(block)
        return not self.fault

    def _check_frozen(self) -> bool:
        if not self._was_turning or self._rate(_GYRO) < _NOT_AT_REST:
            return False
        self._blocks += 1
        if self._blocks >= _FROZEN_BLOCKS:
            self.fault, self.axis = faults.IMU_FROZEN, 0
        return True

    def _check_stuck(self, block: Block) -> None:
        self._was_turning = self._rate(_GYRO & ~self._suspects) >= _TURNING
        if self.fault or not (self._was_turning or self._belies_gyro()):
            return
        noisy = noisy_axes(block.fifo, block.count)
        stuck = self._stuck_axes(_ACCELEROMETER, noisy) | self._stuck_axes(_GYRO, noisy)
        if stuck:
            self._blocks += 1
        if self._blocks == _STUCK_BLOCKS:
            self.fault, self.axis = faults.AXIS_STUCK, 0
            while not stuck >> self.axis & 1:
                self.axis += 1

    def _stuck_axes(self, sensor: int, noisy: int) -> int:
        constant = self._suspects & sensor
        return constant if noisy & (_ALL if constant == sensor else sensor) else 0

    def _belies_gyro(self) -> bool:
        """Return whether the whole gyro is constant, although it reads a turn or the wrist has tilted."""
        if self._suspects & _GYRO != _GYRO:
            return False
        last, pose = self._last, self._pose
        tilt = abs(last[0] - pose[0]) + abs(last[1] - pose[1]) + abs(last[2] - pose[2])
        return tilt >= _TILTED or self._rate(_GYRO) >= _TURNING

    def _rate(self, axes: int) -> int:
        """Return the last sample's rates on some of the gyro's axes, summed."""
        last = self._last
        return (
            (axes >> 3 & 1) * abs(last[3] - ZERO16)
            + (axes >> 4 & 1) * abs(last[4] - ZERO16)
            + (axes >> 5 & 1) * abs(last[5] - ZERO16)
        )
