"""A watchdog cannot be stopped, and mpremote stops the loop. So a timer feeds it whenever the loop does not.

boot.py starts that timer, since a soft reset ends timers and runs boot.py, but not main.py.
"""

from machine import ADC, WDT, Pin, Timer

USB_MV = 4400
LOW_MV = 3500
UNWIRED_MV = 2500  # no board runs on less, so the divider is missing


class Supply:
    """The supply rail, through a divider of two equal resistors."""

    def __init__(self, board: "dict[str, int]") -> None:
        self._adc = ADC(Pin(board["battery"]))
        if hasattr(self._adc, "atten"):  # an ESP32, whose full scale starts at about 1 V and is never its supply
            self._adc.atten(ADC.ATTN_11DB)  # type: ignore[attr-defined]

    def read_mv(self) -> int:
        if hasattr(self._adc, "atten"):
            return int(self._adc.read_uv()) // 500  # type: ignore[attr-defined]
        return self._adc.read_u16() * 6600 >> 16


class Watchdog:
    shared: "Watchdog"

    def __init__(self, board: "dict[str, int]") -> None:
        self.supply = Supply(board)
        self.feed = WDT(timeout=8000).feed  # an RP2040 allows 8388 ms
        try:
            self._timer = Timer(-1)
        except ValueError:  # some ESP32 releases have hardware timers only
            self._timer = Timer(0)
        self._plugged_in = False
        self.stand_by()
        Watchdog.shared = self

    def stand_by(self) -> None:
        """Let the timer feed the watchdog."""
        self.feed()
        self._timer.init(period=1000, callback=self._tick)

    def guard(self) -> None:
        """Stop the timer: from now on the caller feeds the watchdog."""
        self._timer.deinit()
        self._plugged_in = False

    def _tick(self, _: Timer) -> None:
        """Feed the watchdog, unless the stopped band has been unplugged: it then restarts, and so logs again."""
        supply_mv = self.supply.read_mv()
        self._plugged_in = self._plugged_in or supply_mv >= USB_MV
        if not (self._plugged_in and UNWIRED_MV <= supply_mv < USB_MV - 150):
            self.feed()
