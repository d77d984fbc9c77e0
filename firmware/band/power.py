"""Waiting, as cheaply as the supply allows."""

from time import sleep_ms, ticks_add, ticks_diff, ticks_ms

from machine import Pin, lightsleep
from micropython import const

from .watchdog import UNWIRED_MV, USB_MV, Watchdog

_LONGEST_NAP_MS = const(6000)  # well within the watchdog's 8 s: a bite in light sleep can hang an RP2040
_USB_NAP_MS = const(50)  # an ordinary sleep does not end at an interrupt


class Power:
    def __init__(self, board: "dict[str, int]", watchdog: Watchdog) -> None:
        self.watchdog = watchdog
        self.supply_mv = watchdog.supply.read_mv()
        motion = Pin(board["imu_interrupt"], Pin.IN, Pin.PULL_DOWN)
        self._held = None
        try:
            import esp32  # type: ignore[import-not-found]

            esp32.wake_on_ext0(motion, 1)
            self._held = Pin(board["thermal_power"])
        except ImportError:  # on rp2 a pin ends a light sleep only if it has a handler
            motion.irq(lambda _: None, Pin.IRQ_RISING)

    def on_battery(self) -> bool:
        return UNWIRED_MV <= self.supply_mv < USB_MV

    def nap(self, milliseconds: int) -> None:
        """Sleep for no longer than this. Motion may end it sooner."""
        self.watchdog.feed()
        # Smoothed, since the motor makes it dip. But USB counts at once: a computer soon gives up on a silent device.
        reading_mv = self.watchdog.supply.read_mv()
        self.supply_mv = reading_mv if reading_mv >= USB_MV else (3 * self.supply_mv + reading_mv) >> 2
        if self.on_battery():
            self._sleep_lightly(min(milliseconds, _LONGEST_NAP_MS))
        else:  # a light sleep stops the USB clock
            sleep_ms(min(milliseconds, _USB_NAP_MS))

    def wait(self, milliseconds: int) -> None:
        end = ticks_add(ticks_ms(), milliseconds)
        while milliseconds > 0:
            self.nap(milliseconds)
            milliseconds = ticks_diff(end, ticks_ms())

    def _sleep_lightly(self, milliseconds: int) -> None:
        try:
            self._hold(True)
            lightsleep(milliseconds)
        finally:
            self._hold(False)

    def _hold(self, held: bool) -> None:
        """Hold the thermal array's switch, since in light sleep an ESP32-S3 lets every other output float."""
        if self._held:
            self._held.init(hold=held)  # type: ignore[call-arg]
