"""Opens the two I2C buses on a board file's pins."""

from machine import I2C, Pin

from .drivers.d6t import TIMEOUT_US


def open_imu_bus(board: "dict[str, int]") -> I2C:
    """Reset the bus's controller, and free a chip that was cut off in mid-byte and holds SDA low.

    rp2 has no call for that, but it sends an empty write by hand, whatever SDA does: nine clocks, then a stop.
    """
    bus = I2C(board["imu_bus"], sda=Pin(board["imu_sda"]), scl=Pin(board["imu_scl"]), freq=400_000)
    try:
        bus.writeto(0x7F, b"")
    except OSError:  # nothing has that address
        pass
    return bus


def open_thermal_bus(board: "dict[str, int]") -> I2C:
    sda, scl = Pin(board["thermal_sda"]), Pin(board["thermal_scl"])
    return I2C(board["thermal_bus"], sda=sda, scl=scl, freq=100_000, timeout=TIMEOUT_US)
