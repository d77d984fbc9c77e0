"""Stands in for `esp32`, and changes the rp2's `machine` and `time` where the ESP32 port differs."""

import guest_machine
import guest_time
import wire


def wake_on_ext0(pin: guest_machine.Pin, level: int) -> None:
    if level:
        guest_machine.Pin.waking = pin.number


class Pin(guest_machine.Pin):
    def init(self, *, hold: bool) -> None:
        wire.ask(wire.PIN_HOLD, self.number, hold)

    def irq(self, handler: object, trigger: int) -> None:
        """Do nothing: on an ESP32, a pin's handler does not end a light sleep."""


class ADC(guest_machine.ADC):
    ATTN_11DB = 3
    _full_scale_mv = 950

    def atten(self, attenuation: int) -> None:
        self._full_scale_mv = (950, 1250, 1750, 3100)[attenuation]

    def read_uv(self) -> int:
        return min(wire.adc * 3300 >> 16, self._full_scale_mv) * 1000

    def read_u16(self) -> int:
        return self.read_uv() // 1000 * 0xFFFF // self._full_scale_mv


class Timer(guest_machine.Timer):
    def __init__(self, number: int) -> None:
        if not 0 <= number < 4:
            raise ValueError("invalid Timer number")


def install() -> None:
    for kind in (Pin, ADC, Timer):
        setattr(guest_machine, kind.__name__, kind)
    guest_time.epoch = 946_684_800
