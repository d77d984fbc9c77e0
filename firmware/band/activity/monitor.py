"""Blocks and the passing of time in, journal records out. The loop, `classify` and `verify` all run this."""

import struct

from .. import records
from ..kernels import cells16, frames
from .block import RATE_HZ, Block
from .model import Model
from .recogniser import Recogniser
from .summaries import Summaries

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .sets import Tally

_SLEEP_AFTER = 30 * RATE_HZ  # longer than any pause in a set, and than any motion


class Monitor(Recogniser):
    """`log(kind, payload)` takes a record.

    `hold(payload)` takes a set that may yet grow. It stands in for the last one held; b"" withdraws that.
    """

    def __init__(
        self, model: Model, mirrored: bool, log: "Callable[[int, bytes], None]", hold: "Callable[[bytes], None]"
    ) -> None:
        super().__init__(model, mirrored)
        self.summaries = Summaries(log)
        self.drowsy = False
        self._log = log
        self._hold = hold
        self.origin = 0  # the band's time at the stream's first sample
        self._still = 0
        self._pose = cells16(6)

    def feed(self, block: Block) -> None:
        summaries = self.summaries
        first = not self.frame
        if first:
            self.origin = summaries.now
        super().feed(block)
        self._still += block.count
        if frames.has_stirred(self.smoothed, self._pose, 1 if first else 0):
            self._still = 0
            summaries.wear = records.WORN
        self.drowsy = self._still >= _SLEEP_AFTER
        summaries.add(self.orientation.rows, block.count)

    def rest(self, samples: int, wear: int) -> None:
        """Time asleep. `wear` is what the thermal array made of the minute, if this ends one."""
        if self.summaries.wear != records.WORN:
            self.summaries.wear = wear
        self.summaries.pass_time(samples, False, True)

    def correct_time(self, samples: int) -> None:
        """The IMU's own clock is only good to 1 %."""
        self.origin += samples
        self.summaries.pass_time(samples, True, False)

    def finish(self) -> None:
        super().finish()
        self.summaries.wrist.restart()
        self._still = 0
        self.drowsy = False

    def on_set(self, tally: "Tally | None", final: bool) -> None:
        payload = b""
        if tally:
            reps = tally.reps
            degrees, samples = (tally.degrees + reps // 2) // reps, (tally.frames * frames.SAMPLES + reps // 2) // reps
            payload = self._pack(tally.start, tally.end, tally.confidence(), reps, degrees, samples, tally.label())
        if final and payload:
            self._log(records.SET, payload)
            payload = b""
        self._hold(payload)

    def on_motion(self, start: int, end: int) -> None:
        samples = (end - start) * frames.SAMPLES
        self._log(records.MOTION, self._pack(start, end, self.confidence, 1, 0, samples, self.label))
        self.on_repetition(self.label, 0)

    def _pack(self, start: int, end: int, confidence: int, reps: int, degrees: int, samples: int, label: int) -> bytes:
        start, end = max(0, self.origin + start * frames.SAMPLES), self.origin + end * frames.SAMPLES
        fields = struct.pack(records.BOUT_FIELDS, start, end, confidence, reps, degrees, samples)
        return fields + self.model.labels[label].encode()
