"""Waiting, as cheaply as the supply allows."""

import sys
from time import sleep_ms, ticks_add, ticks_diff, ticks_ms

from machine import Pin, lightsleep
from micropython import const

from .watchdog import TIMEOUT_MS, UNWIRED_MV, USB_MV, Watchdog

LONGEST_NAP_MS = TIMEOUT_MS - 2000
_USB_NAP_MS = const(50)  # an ordinary sleep does not end at an interrupt


class Power:
    def __init__(self, board: "dict[str, int]", watchdog: Watchdog) -> None:
        self.watchdog = watchdog
        self.supply_mv = watchdog.supply.read_mv()
        motion = Pin(board["imu_interrupt"], Pin.IN, Pin.PULL_DOWN)
        if sys.platform == "esp32":
            import esp32  # type: ignore[import-not-found]

            esp32.wake_on_ext0(motion, esp32.WAKEUP_ANY_HIGH)
        else:  # on rp2 a pin ends a light sleep only if it has a handler
            motion.irq(lambda _: None, Pin.IRQ_RISING)

    def on_battery(self) -> bool:
        return UNWIRED_MV <= self.supply_mv < USB_MV

    def nap(self, milliseconds: int) -> None:
        """Sleep for no longer than this. Motion may end it sooner."""
        self.watchdog.feed()
        self.supply_mv = (3 * self.supply_mv + self.watchdog.supply.read_mv()) >> 2  # the motor makes it dip
        if self.on_battery():
            lightsleep(min(milliseconds, LONGEST_NAP_MS))
        else:  # a light sleep can drop the USB link
            sleep_ms(min(milliseconds, _USB_NAP_MS))

    def wait(self, milliseconds: int) -> None:
        end = ticks_add(ticks_ms(), milliseconds)
        while milliseconds > 0:
            self.nap(milliseconds)
            milliseconds = ticks_diff(end, ticks_ms())
