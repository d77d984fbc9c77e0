"""Time since boot, which outlasts the wrap of the tick counter."""

from time import ticks_diff, ticks_ms


class Clock:
    def __init__(self) -> None:
        self.seconds = 0
        self.milliseconds = 0
        self._ticks = ticks_ms()

    def update(self) -> None:
        """Call it at least every six days, half the ticks' period."""
        now = ticks_ms()
        elapsed = self.milliseconds + ticks_diff(now, self._ticks)
        self._ticks = now
        self.seconds += elapsed // 1000
        self.milliseconds = elapsed % 1000
