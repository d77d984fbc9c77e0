"""Models a board: its chips, flash, clocks, watchdog and supply, wired as its board file says."""

import json
import secrets
import time
from collections import Counter, deque
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

from ..._band import calibration
from ..._build.boards import Board
from .chips.ak8963 import AK8963
from .chips.bus import ESP32_ERRORS, RP2_ERRORS, Bus, VirtualTime
from .chips.d6t import D6T
from .chips.flash import BLOCK_BYTES, Flash
from .chips.mpu9250 import MPU9250
from .chips.pcf8563 import PCF8563
from .chips.wrist import VirtualWrist
from .guest import wire

_BOOT_US = 200_000
_IDEAL = {"version": calibration.VERSION, "magnetometer": {"offsets": [0] * 3, "gains": [calibration.ONE] * 3}}
_ACTIVITIES = {
    wire.SLEEP: "waiting",
    wire.LIGHT_SLEEP: "light sleep",
    wire.FLASH_PROGRAM: "flash",
    wire.FLASH_ERASE: "flash",
}


class Restart(Exception):
    """Raised when the modelled processor resets, so that the interpreter is stopped and started again."""


class Hardware:
    """A modelled board, in a virtual time that passes only as the guest's requests spend it."""

    def __init__(self, board: Board, start_utc: float | None = None, wrist: VirtualWrist | None = None) -> None:
        self.board = board
        self.is_esp32 = board.architectures[0] == "xtensawin"  # any other board behaves as an rp2
        self.time = VirtualTime(now_us=0)
        self.start_utc = time.time() if start_utc is None else start_utc
        self.unique_id = secrets.token_hex(8)
        self.calibration: dict[str, Any] | None = _IDEAL  # stored at the first boot; the chips are ideal
        self.supply_mv = 3900
        self.first_tick = 0
        self.wrist = wrist or VirtualWrist()
        self.flash = Flash(self.time, board.filesystem_kib)
        self.imu = MPU9250(self.time, self.wrist)
        self.compass = AK8963(self.time, self.wrist, self.imu)
        self.thermal = D6T(self.time, self.wrist)
        self.clock = PCF8563(self.time)
        self._errors = ESP32_ERRORS if self.is_esp32 else RP2_ERRORS
        self.imu_bus = Bus(self.time, [self.imu, self.compass, self.clock], self._errors)
        self.thermal_bus = Bus(self.time, [self.thermal], self._errors)
        self.interrupt_wired = True
        self.bluetooth: Callable[[bytes], None] | None = None  # while the module is switched on: its far end
        self.high_pins: set[str] = set()
        self.held_pins: set[str] = set()
        self.spent_us: Counter[str] = Counter()  # by what was drawing current
        self.restarts: list[str] = []
        self.events: deque[tuple[float, Callable[[], None]]] = deque()  # true time, and what happens then
        self._pin_names = {number: name for name, number in board.pins.items() if not name.endswith("_bus")}
        self._buses: dict[int, Bus] = {}
        self._boot()

    @property
    def utc(self) -> float:
        """The true Unix time in the band's world, in seconds."""
        return self.start_utc + self.time.now_us / 1e6

    @property
    def ticks_ms(self) -> int:
        return (self.first_tick + (self.time.now_us - self._boot_us) // 1000) % wire.TICKS_PERIOD

    @property
    def adc(self) -> int:
        """The battery pin's 16-bit reading: half the supply, against 3.3 V."""
        return min(0xFFFF, (self.supply_mv << 16) // 6600)

    def cut_power(self, seconds: float) -> None:
        """Switch the board off for this long, and boot it again. Call it from within a request or an event."""
        self.time.now_us += int(seconds * 1e6)
        self.imu.reset()
        self._restart("power")

    def feed_watchdog(self) -> None:
        self._fed_us = self.time.now_us

    def serve(self, operation: int, unit: int, count: int, value: int, payload: bytes) -> bytes:
        """Carry out one of the guest's requests; guest/wire.py lists them. Raises OSError as a bus does."""
        began_us = self.time.now_us
        try:
            answer = self._serve(operation, unit, count, value, payload)
        finally:
            if spent_us := self.time.now_us - began_us:
                for user in (_ACTIVITIES.get(operation, "bus"), self.imu.state, *self._driven(operation)):
                    self.spent_us[user] += spent_us
        if self._watchdog_us and self.time.now_us - self._fed_us > self._watchdog_us:
            self._restart("watchdog")
        while self.events and operation in (wire.SLEEP, wire.LIGHT_SLEEP) and self.events[0][0] <= self.utc:
            self.events.popleft()[1]()
        return answer

    def _serve(self, operation: int, unit: int, count: int, value: int, payload: bytes) -> bytes:
        match operation:
            case wire.I2C_REGISTER:
                return self._buses[unit].transfer(value >> 8, bytes([value & 0xFF]) + payload, count)
            case wire.SLEEP:
                self._sleep(self.time.now_us + value * 1000)
            case wire.LIGHT_SLEEP:
                self._light_sleep(self.time.now_us + value * 1000, unit)
            case wire.FLASH_PROGRAM:
                self.flash.program(value, payload)
            case wire.FLASH_ERASE:
                self.flash.erase(value)
            case wire.I2C_OPEN:
                self._open_bus(unit, *map(int, payload.split()))
            case wire.I2C_TRANSFER:
                return self._buses[unit].transfer(value, payload, count)
            case wire.PIN_HOLD if unit in self._pin_names:
                (self.held_pins.add if value else self.held_pins.discard)(self._pin_names[unit])
            case wire.PIN_WRITE if unit in self._pin_names and self._pin_names[unit] not in self.held_pins:
                (self.high_pins.add if value else self.high_pins.discard)(self._pin_names[unit])
                self.thermal.power("thermal_power" in self.high_pins)
            case wire.UART_WRITE if self.bluetooth and self._pin_names.get(unit) == "uart_tx":
                self.bluetooth(payload)
            case wire.PIN_READ if self._pin_names.get(unit) == "uart_on":
                return bytes([self.bluetooth is not None])
            case wire.PIN_READ:
                return bytes([self._is_interrupt(unit) and self.imu.interrupting()])
            case wire.FACT:
                return json.dumps(self._fact(unit)).encode().ljust(count)
            case wire.SET_CLOCK:
                year, month, day, _, hour, minute, second, _ = json.loads(payload)
                reading = datetime(year, month, day, hour, minute, second, tzinfo=UTC).timestamp()
                self._clock_offset = reading - self.utc
            case wire.WATCHDOG:
                self._watchdog_us = value * 1000
                self.feed_watchdog()
            case wire.RESET:
                self._restart("reset")
        return b""

    def _sleep(self, end_us: int) -> None:
        self.time.now_us = max(self.time.now_us, end_us)
        self.wrist.advance(self.time.now_us)

    def _light_sleep(self, end_us: int, waking_pin: int) -> None:
        began_utc = self.utc
        self.thermal.power("thermal_power" in self._driven(wire.LIGHT_SLEEP))
        self._sleep((self._is_interrupt(waking_pin) and self.imu.next_motion(end_us)) or end_us)
        self.thermal.power("thermal_power" in self.high_pins)
        if not self.is_esp32:  # from MicroPython 1.24 to at least 1.26, an rp2's own clock stands still meanwhile
            self._clock_offset -= self.utc - began_utc

    def _driven(self, operation: int) -> set[str]:
        """Return the names of the pins that are high. In light sleep an ESP32-S3 lets those float that are not held."""
        return self.high_pins & self.held_pins if self.is_esp32 and operation == wire.LIGHT_SLEEP else self.high_pins

    def _fact(self, which: int) -> Any:
        match which:
            case wire.FLASH_BLOCKS:
                return len(self.flash.data) // BLOCK_BYTES
            case wire.BOARD_CLOCK:
                return int(self.utc + self._clock_offset)
            case wire.UNIQUE_ID:
                return self.unique_id
            case wire.TRUE_TIME:
                return round(self.utc)
        stored, self.calibration = self.calibration, None
        return stored

    def _is_interrupt(self, pin: int) -> bool:
        return self.interrupt_wired and pin == self.board.pins["imu_interrupt"]

    def _restart(self, cause: str) -> None:
        self.restarts.append(cause)
        self._boot()
        raise Restart

    def _boot(self) -> None:
        self._boot_us = self._fed_us = self.time.now_us
        self._watchdog_us = 0
        self._clock_offset = datetime(2000 if self.is_esp32 else 2021, 1, 1, tzinfo=UTC).timestamp() - self.utc
        self.high_pins.clear()
        self.held_pins.clear()
        self.thermal.power(False)
        self.time.now_us += _BOOT_US

    def _open_bus(self, number: int, sda: int, scl: int, frequency_hz: int, timeout_us: int) -> None:
        pins = self.board.pins
        wired = {
            (pins["imu_bus"], pins["imu_sda"], pins["imu_scl"]): self.imu_bus,
            (pins["thermal_bus"], pins["thermal_sda"], pins["thermal_scl"]): self.thermal_bus,
        }
        bus = self._buses[number] = wired.get((number, sda, scl)) or Bus(self.time, [], self._errors)
        bus.frequency_hz, bus.timeout_us = frequency_hz, timeout_us
