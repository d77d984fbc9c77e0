"""What the LED and the motor tell the wearer."""

from time import sleep_ms

from machine import Pin

from .power import Power

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pipeline import Plan

# Pulses, and each one's length in ms.
REPETITION = (1, 60)
HOLD_DONE = (2, 300)
SET_DONE = (3, 200)
LOW_BATTERY = (2, 100)
FAULT = (5, 60)


class Feedback:
    """Gives signals as pulses, one at each call of `pulse`, so that the FIFO never waits long."""

    def __init__(self, board: "dict[str, int]", power: Power, plan: "Plan") -> None:
        self._pulses_left = 0
        self._led = Pin(board["led"], Pin.OUT, value=0)
        self._motor = Pin(board["motor"], Pin.OUT, value=0)
        self._power = power
        self._plan = plan
        self._length_ms = 0
        self._buzzing = False
        self._label = ""
        self._reps = 0

    def show(self, signal: "tuple[int, int]", buzzing: bool = True) -> None:
        """Queue a signal, unless a longer one is under way."""
        if signal[0] > self._pulses_left:
            self._pulses_left, self._length_ms = signal
            self._buzzing = buzzing

    def repetition(self, label: str, reps: int) -> None:
        """Signal a repetition, or a set at each multiple of the planned ones.

        `reps` is the set's count so far, or 0 for a single motion: those in a row add up.
        """
        target = self._plan[label][1] if label in self._plan else 0
        before = self._reps if label == self._label else 0
        if not reps:
            reps = before + 1
        elif reps <= before:  # a new set
            before = 0
        self._label, self._reps = label, reps
        self.show(SET_DONE if target and before // target < reps // target else REPETITION)

    def pulse(self) -> None:
        if self._pulses_left:
            self._pulses_left -= 1
            try:
                self._led.value(1)
                self._motor.value(self._buzzing)
                sleep_ms(self._length_ms)  # in light sleep an ESP32-S3's outputs float
            finally:  # Ctrl-C must not leave the motor running
                self._motor.value(0)
                self._led.value(0)

    def finish(self) -> None:
        """Give all the remaining pulses. It blocks, so call it only when no samples are waiting."""
        while self._pulses_left:
            self.pulse()
            self._power.wait(200)
