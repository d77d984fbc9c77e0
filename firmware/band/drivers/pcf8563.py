"""The PCF8563 clock, which a coin cell keeps going. It holds UTC, from 2000 to 2099."""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

_ADDRESS = const(0x51)
_CONTROL = const(0x00)
_SECONDS = const(0x02)
_STOPPED = const(0x20)
_SUPPLY_DROPPED = const(0x80)
# Year, month, day, hour, minute and second: the register, its mask, and the largest value.
_FIELDS = ((8, 0xFF, 99), (7, 0x1F, 12), (5, 0x3F, 31), (4, 0x3F, 23), (3, 0x7F, 59), (2, 0x7F, 59))


class PCF8563:
    def __init__(self, bus: "I2C") -> None:
        self._bus = bus

    def read(self) -> "list[int] | None":
        """Year to second, or None if the chip has lost the time. OSError if it does not answer."""
        data = self._bus.readfrom_mem(_ADDRESS, _CONTROL, 9)  # in one burst, during which the time stands
        if data[_CONTROL] & _STOPPED or data[_SECONDS] & _SUPPLY_DROPPED:
            return None
        moment = []
        for register, mask, largest in _FIELDS:
            digits = data[register] & mask
            moment.append(10 * (digits >> 4) + (digits & 15))
            if digits & 15 > 9 or moment[-1] > largest:
                return None
        moment[0] += 2000
        return moment if moment[1] and moment[2] else None

    def write(self, moment: "tuple[int, ...]") -> None:
        data = bytearray(14)  # the last zero stops the 32 kHz output, which drains the coin cell
        for index, (register, _, _) in enumerate(_FIELDS):
            value = moment[index] % 100
            data[register] = value // 10 << 4 | value % 10
        self._bus.writeto_mem(_ADDRESS, _CONTROL, data)
