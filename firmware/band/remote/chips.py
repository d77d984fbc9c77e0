"""Works a board's chips for `doctor` and `calibrate`. A host sends this with the drivers, so a blank board will do."""

from array import array
from time import sleep_ms

from machine import I2C, Pin

from ..block import Block
from ..buses import open_imu_bus, open_thermal_bus
from ..drivers import d6t
from ..drivers.ak8963 import AK8963
from ..drivers.mpu9250 import MPU9250
from ..drivers.pcf8563 import PCF8563
from ..watchdog import Supply

_pins: "dict[str, int]"
_bus: I2C
_imu: MPU9250
_compass: AK8963


def connect(pins: "dict[str, int]") -> None:
    """Open the IMU's bus on a board file's pins. Call it before the rest."""
    global _pins, _bus, _imu, _compass
    _pins, _bus = pins, open_imu_bus(pins)
    _imu, _compass = MPU9250(_bus), AK8963(_bus)


def scan() -> "list[int]":
    """Return the addresses that answer on the IMU's bus."""
    return list(_bus.scan())


def start_imu() -> "tuple[bool, int, bool]":
    """Return whether the driver knows the IMU, its id, and whether it has a magnetometer."""
    return _imu.start(), _imu.chip_id, _compass.start()


def read_imu(with_field: bool) -> "tuple[bytes, list[int]]":
    """Return 0.4 s of uncorrected FIFO bytes, and the field at their end."""
    block = Block()
    _imu.restart_fifo()
    sleep_ms(430)
    _imu.read_into(block.fifo)
    if with_field:
        _compass.read_into(block.field)
    return bytes(block.fifo), list(block.field)


def is_interrupt_wired() -> bool:
    """A FIFO left to overflow raises the interrupt, and restarting it lowers it."""
    line = Pin(_pins["imu_interrupt"], Pin.IN, Pin.PULL_DOWN)
    _imu.restart_fifo()
    before = line.value()
    sleep_ms(1000)
    return bool(line.value() and not before)


def read_thermal() -> "tuple[int, int, int]":
    """Return the driver's verdict after up to three tries, the D6T's own tenths of a degree, and the frames lost."""
    power = Pin(_pins["thermal_power"], Pin.OUT, value=1)
    sleep_ms(d6t.WARM_UP_MS)
    thermal, pixels = d6t.D6T(open_thermal_bus(_pins)), array("h", range(16))
    for _ in range(3):
        verdict = thermal.read_into(pixels)
        if verdict == d6t.GOOD:
            break
        sleep_ms(300)
    power.value(0)
    return verdict, thermal.reference, thermal.dropped


def read_clock() -> "list[int] | None":
    """Return the PCF8563's time from year to second, or None if it has lost it."""
    return PCF8563(_bus).read()


def read_supply_mv() -> int:
    return Supply(_pins).read_mv()


def pulse_outputs() -> None:
    """Switch the LED, and then the motor, on for 0.3 s."""
    for name in ("led", "motor"):
        output = Pin(_pins[name], Pin.OUT, value=1)
        sleep_ms(300)
        output.value(0)
