"""The three sensors as one source of blocks."""

from array import array

from machine import Pin
from micropython import const

from . import faults
from .block import BLOCK_SAMPLES, SAMPLE_BYTES, SAMPLE_MS, Block
from .buses import open_imu_bus, open_thermal_bus
from .calibration import read_calibration
from .drivers import d6t
from .drivers.ak8963 import AK8963
from .drivers.mpu9250 import MPU9250
from .faults import Fault
from .sleep import WAKE_DELAY_MS, WAKE_MG

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .power import Power
    from .recognition.model import Recipe

_THERMAL_TRIES = const(5)  # in a row; until then the last good frame stands


class Sensors:
    """Reads blocks. It raises a Fault sooner than deliver a made-up value, and OSError when the IMU's bus fails."""

    def __init__(self, board: "dict[str, int]", recipe: "Recipe", power: "Power") -> None:
        self.bus = open_imu_bus(board)
        self.block = Block()
        self.imu = MPU9250(self.bus)
        self.has_magnetometer = False
        self.calibration = read_calibration()
        self._compass = AK8963(self.bus)
        self._board = board
        self._recipe = recipe
        self._power = power
        self.thermal = d6t.D6T(open_thermal_bus(board))
        self._thermal_power = Pin(board["thermal_power"], Pin.OUT, value=0)
        self._thermal_misses = 0
        self._warming = False
        self._pixels_asleep = array("h", self.block.pixels)

    def start(self) -> None:
        """Bring the chips up. `begin` then starts the samples."""
        open_imu_bus(self._board)  # a port has one object a bus, so the drivers' is renewed
        if not self.imu.start():
            raise Fault(faults.IMU_UNSUPPORTED, self.imu.chip_id)
        self.has_magnetometer = self._compass.start()
        if self._recipe.uses_field and not self.has_magnetometer:
            raise Fault(faults.NO_MAGNETOMETER, self.imu.chip_id)
        if self._recipe.uses_field and not self.calibration.has_field():
            raise Fault(faults.NOT_CALIBRATED, 0)
        if self._recipe.uses_thermal:
            self._thermal_power.value(1)
            self._power.wait(d6t.WARM_UP_MS)
            self._thermal_misses = 0
            self._warming = False
            while not self._read_thermal():
                self._power.wait(300)

    def begin(self) -> None:
        """Start the samples, from an empty FIFO."""
        self.imu.restart_fifo()

    def read(self, count: int = BLOCK_SAMPLES) -> Block:
        """Sleep until `count` samples are there, and return them."""
        block = self.block
        self._wait_for(count)
        fifo = block.fifo if count == BLOCK_SAMPLES else memoryview(block.fifo)[: count * SAMPLE_BYTES]
        if not self.imu.read_into(fifo):
            raise Fault(faults.FIFO_OVERFLOW, 0)
        if self._recipe.uses_field:
            self._compass.read_into(block.field)
        if self._warming:  # the wrist has hardly moved since the frame before the sleep
            self._warming = False
        elif self._recipe.uses_thermal:
            self._read_thermal()
        block.count = count
        self.calibration.apply(block)
        return block

    def sleep(self) -> None:
        """Switch off all but the watch for motion."""
        self.imu.watch_for_motion(WAKE_MG)
        self._thermal_power.value(0)

    def wake(self) -> None:
        self._warming = self._recipe.uses_thermal
        self._thermal_power.value(self._warming)
        self.imu.wake(WAKE_DELAY_MS)
        self.begin()

    def switch_off(self) -> None:
        self._thermal_power.value(0)
        try:
            self.imu.switch_off()
        except OSError:
            pass

    def power_thermal_on(self) -> None:
        """While asleep, get ready for `read_one_thermal_frame`, which works d6t.WARM_UP_MS later."""
        self._thermal_power.value(1)

    def read_one_thermal_frame(self) -> "array[int] | None":
        """Return the pixels, or None if they cannot be read, and switch the thermal array off again."""
        verdict = self.thermal.read_into(self._pixels_asleep)
        self._thermal_power.value(0)
        return self._pixels_asleep if verdict == d6t.GOOD else None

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
            self._power.wait((count - waiting) * SAMPLE_MS)

    def _read_thermal(self) -> bool:
        verdict = self.thermal.read_into(self.block.pixels)
        self._thermal_misses = 0 if verdict == d6t.GOOD else self._thermal_misses + 1
        if self._thermal_misses == _THERMAL_TRIES:
            raise Fault(faults.THERMAL_SILENT + verdict - d6t.SILENT, self.thermal.dropped)
        return verdict == d6t.GOOD
