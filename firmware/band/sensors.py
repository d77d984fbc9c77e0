"""The three chips as one source of blocks."""

from time import sleep_ms

from machine import I2C, Pin

from . import faults
from .activity.block import BLOCK_SAMPLES, RATE_HZ, SAMPLE_BYTES, Block
from .activity.model import Recipe
from .drivers import d6t
from .drivers.ak8963 import AK8963
from .drivers.mpu9250 import MPU9250
from .faults import Fault

_SAMPLE_MS = 1000 // RATE_HZ
_THERMAL_TIMEOUT_US = 100_000  # the D6T stretches the clock
_THERMAL_TRIES = 5  # in a row; until then the last good frame stands


class Sensors:
    """Opens only what the model needs, and raises a Fault sooner than deliver a made-up value."""

    def __init__(self, board: "dict[str, int]", recipe: Recipe) -> None:
        bus = I2C(board["imu_bus"], sda=Pin(board["imu_sda"]), scl=Pin(board["imu_scl"]), freq=400_000)
        self.block = Block()
        self.imu = MPU9250(bus)
        self.has_magnetometer = False
        self._compass = AK8963(bus)
        self._uses_field = recipe.uses_field
        self._thermal_power = Pin(board["thermal_power"], Pin.OUT, value=0)
        self._thermal_misses = 0
        self.thermal = None
        if recipe.uses_thermal:
            sda, scl = Pin(board["thermal_sda"]), Pin(board["thermal_scl"])
            self.thermal = d6t.D6T(
                I2C(board["thermal_bus"], sda=sda, scl=scl, freq=100_000, timeout=_THERMAL_TIMEOUT_US)
            )

    def start(self) -> None:
        """Bring the chips up. `begin` then starts the samples."""
        try:
            if not self.imu.start():
                raise Fault(faults.IMU_UNSUPPORTED, self.imu.chip_id)
            self.has_magnetometer = self._compass.start()
        except OSError as error:
            raise Fault(faults.IMU_SILENT, error.errno) from None
        if self._uses_field and not self.has_magnetometer:
            raise Fault(faults.NO_MAGNETOMETER, self.imu.chip_id)
        if self.thermal:
            self._thermal_power.value(1)
            sleep_ms(d6t.WARM_UP_MS)
            self._thermal_misses = 0
            while not self._read_thermal(self.thermal):
                sleep_ms(300)

    def begin(self) -> None:
        try:
            self.imu.restart_fifo()
        except OSError as error:
            raise Fault(faults.IMU_SILENT, error.errno) from None

    def read(self, count: int = BLOCK_SAMPLES) -> Block:
        """Sleep until `count` samples are there, and return them."""
        block = self.block
        try:
            self._wait_for(count)
            fifo = block.fifo if count == BLOCK_SAMPLES else memoryview(block.fifo)[: count * SAMPLE_BYTES]
            if not self.imu.read_into(fifo):
                raise Fault(faults.FIFO_OVERFLOW, 0)
            if self._uses_field:
                self._compass.read_into(block.field)
        except OSError as error:  # each port has its own numbers for the same failure
            raise Fault(faults.IMU_SILENT, error.errno) from None
        if self.thermal:
            self._read_thermal(self.thermal)
        block.count = count
        return block

    def _wait_for(self, count: int) -> None:
        before = -1
        idle = 0
        while True:
            waiting = self.imu.waiting()
            if waiting < 0:
                raise Fault(faults.FIFO_OVERFLOW, 0)
            if waiting >= count:
                return
            idle = idle + 1 if waiting == before else 0
            if idle == 3:  # it answers but does not sample: a dip in its supply has reset it
                raise Fault(faults.IMU_STALLED, 0)
            before = waiting
            sleep_ms((count - waiting) * _SAMPLE_MS)

    def _read_thermal(self, thermal: d6t.D6T) -> bool:
        verdict = thermal.read_into(self.block.pixels)
        self._thermal_misses = 0 if verdict == d6t.GOOD else self._thermal_misses + 1
        if self._thermal_misses == _THERMAL_TRIES:
            raise Fault(faults.THERMAL_SILENT + verdict - d6t.SILENT, thermal.dropped)
        return verdict == d6t.GOOD
