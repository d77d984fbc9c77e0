"""The modelled board: chips, flash and clock, wired as its board file says."""

from .._device.boards import Board
from .chips.ak8963 import AK8963
from .chips.bus import Bus, Time
from .chips.d6t import D6T
from .chips.flash import BLOCK_BYTES, Flash
from .chips.mpu9250 import MPU9250
from .chips.wrist import Wrist
from .guest import wire


class Hardware:
    def __init__(self, board: Board) -> None:
        self.board = board
        self.time = Time(now_us=0)
        self.wrist = Wrist()
        self.flash = Flash(self.time, board.filesystem_kib)
        self.imu = MPU9250(self.time, self.wrist)
        self.compass = AK8963(self.time, self.wrist, self.imu)
        self.thermal = D6T(self.time, self.wrist)
        self.imu_bus = Bus(self.time, [self.imu, self.compass])
        self.thermal_bus = Bus(self.time, [self.thermal])
        self.time.now_us += 200_000  # MicroPython boots
        self._buses: dict[int, Bus] = {}

    @property
    def ticks_ms(self) -> int:
        return self.time.now_us // 1000 % wire.TICKS_PERIOD

    def serve(self, operation: int, unit: int, count: int, value: int, payload: bytes) -> bytes:
        """Carry out one of the guest's requests; guest/wire.py lists them. Raises OSError as a bus does."""
        match operation:
            case wire.SLEEP:
                self.time.now_us += value * 1000
                self.wrist.advance(self.time.now_us)
            case wire.I2C_OPEN:
                self._open_bus(unit, *map(int, payload.split()))
            case wire.I2C_TRANSFER:
                return self._buses[unit].transfer(value, payload, count)
            case wire.I2C_REGISTER:
                return self._buses[unit].transfer(value >> 8, bytes([value & 0xFF]) + payload, count)
            case wire.PIN_WRITE if unit == self.board.pins["thermal_power"]:
                self.thermal.power(bool(value))
            case wire.FLASH_BLOCKS:
                return (len(self.flash.data) // BLOCK_BYTES).to_bytes(count, "little")
            case wire.FLASH_READ:
                return self.flash.read(value, count)
            case wire.FLASH_PROGRAM:
                self.flash.program(value, payload)
            case wire.FLASH_ERASE:
                self.flash.erase(value)
        return b""

    def _open_bus(self, number: int, sda: int, scl: int, frequency_hz: int, timeout_us: int) -> None:
        pins = self.board.pins
        wired = {
            (pins["imu_bus"], pins["imu_sda"], pins["imu_scl"]): self.imu_bus,
            (pins["thermal_bus"], pins["thermal_sda"], pins["thermal_scl"]): self.thermal_bus,
        }
        bus = self._buses[number] = wired.get((number, sda, scl)) or Bus(self.time, [])
        bus.frequency_hz, bus.timeout_us = frequency_hz, timeout_us
