"""Models the PCF8563 clock, with its coin cell."""

from datetime import UTC, datetime

from .bus import VirtualTime

_SECONDS, _YEAR, _CLOCK_OUT = 2, 8, 13
_MASKS = (0x7F, 0x7F, 0x3F, 0x3F, 0x07, 0x1F, 0xFF)


class PCF8563:
    address = 0x51
    fastest_hz = 400_000

    def __init__(self, time: VirtualTime) -> None:
        self.drift = 0.0  # +20e-6: it gains 1.7 s a day
        self._time = time
        self._pointer = 0
        self._registers = bytearray(16)
        self.lose_supply()

    def lose_supply(self) -> None:
        self._trusted = False
        self._registers[_CLOCK_OUT] = 0x80
        self._set_to, self._set_us = datetime(2031, 5, 5, tzinfo=UTC).timestamp(), self._time.now_us  # any at all

    @property
    def drives_clock_out(self) -> bool:
        return bool(self._registers[_CLOCK_OUT] & 0x80)

    def answers(self) -> bool:
        return True

    def write(self, data: bytes) -> None:
        self._pointer = data[0]
        if data[1:]:
            self._update_registers()
            self._registers[self._pointer : self._pointer + len(data) - 1] = data[1:]
        if data[1:] and self._pointer <= _YEAR and self._pointer + len(data) - 1 > _SECONDS:
            digits = (int(f"{value & mask:x}") for value, mask in zip(self._registers[_SECONDS:], _MASKS, strict=False))
            second, minute, hour, day, _, month, year = digits
            self._set_to = datetime(2000 + year, month, day, hour, minute, second, tzinfo=UTC).timestamp()
            self._set_us, self._trusted = self._time.now_us, not self._registers[_SECONDS] & 0x80

    def read(self, count: int) -> bytes:
        self._update_registers()
        return bytes(self._registers[self._pointer : self._pointer + count])

    def _update_registers(self) -> None:
        now = self._set_to + (self._time.now_us - self._set_us) / 1e6 * (1 + self.drift)
        digits = bytes.fromhex(datetime.fromtimestamp(int(now), UTC).strftime("%S%M%H%d0%w%m%y"))
        # The bits outside the masks mean nothing, and are often set on real chips.
        self._registers[_SECONDS : _YEAR + 1] = [
            value | ~mask & 0xFF for value, mask in zip(digits, _MASKS, strict=True)
        ]
        self._registers[_SECONDS] = digits[0] | (0 if self._trusted else 0x80)
