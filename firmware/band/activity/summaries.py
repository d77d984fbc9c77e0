"""A summary of each minute, and the progress histograms of each hour."""

import struct
from array import array

from micropython import const

from .. import records
from ..kernels import doshi
from .block import RATE_HZ
from .wrist import Wrist

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

MINUTE = 60 * RATE_HZ
_HOUR = 60 * MINUTE
_MINUTES_A_RECORD = const(4)  # and so the most that a power cut can cost

# In tenths of a degree. An empty room's pixels differ by about 1.2 C; clothes on a body are near 30 C.
_BODY_CONTRAST = const(20)
_BODY_WARMTH = const(280)


def judge_warmth(pixels: "array[int]") -> int:
    """Whether a still band's thermal array sees its wearer."""
    warmest = max(pixels)
    return records.WORN if warmest >= _BODY_WARMTH or warmest - min(pixels) >= _BODY_CONTRAST else records.NOT_WORN


class Summaries:
    """`now` is the band's time, in samples since boot. Minutes and hours count from boot too."""

    def __init__(self, log: "Callable[[int, bytes], None]") -> None:
        self.now = 0
        self.minute_end = MINUTE
        self.wear = records.UNSURE  # what is known of this minute so far
        self.wrist = Wrist()
        self._log = log
        self._awake = self._asleep = self._sampled = 0
        self._minutes = bytearray(_MINUTES_A_RECORD * records.MINUTE_BYTES)
        self._held = 0

    def add(self, rows: "array[int]", count: int) -> None:
        self.wrist.add(rows, count)
        self._sampled += count
        self.pass_time(count, True, False)

    def pass_time(self, samples: int, awake: bool, asleep: bool) -> None:
        """Neither awake nor asleep is a gap. Negative samples correct an IMU that runs fast."""
        while samples:
            step = min(samples, self.minute_end - self.now)
            samples -= step
            self.now += step
            if awake:
                self._awake += step
            elif asleep:
                self._asleep += step
            if self.now == self.minute_end:
                self._end_minute()
                if self._held == _MINUTES_A_RECORD:
                    self._log_minutes()
                if self.now % _HOUR == 0:
                    self._log_hour(self.now - _HOUR)

    def close(self) -> None:
        """At the very end: the unfinished minute counts too."""
        if self._awake > 0 or self._asleep:
            self._end_minute()
        self.flush()

    def flush(self) -> None:
        """Log the whole minutes, and the hour so far."""
        self._log_minutes()
        self._log_hour(self.now - self.now % _HOUR)

    def _end_minute(self) -> None:
        use, awake, sampled = self.wrist.use, max(0, self._awake), max(1, self._sampled)
        awake_s = (awake + RATE_HZ // 2) // RATE_HZ
        struct.pack_into(
            records.MINUTE_FIELDS,
            self._minutes,
            self._held * records.MINUTE_BYTES,
            awake_s,
            (awake + self._asleep + RATE_HZ // 2) // RATE_HZ - awake_s,
            self.wear,
            min(awake_s, (use.functional * awake_s + sampled // 2) // sampled),
            min(awake_s, (use.sums[doshi.ACTIVE] * awake_s + sampled // 2) // sampled),
            min(255, use.sums[doshi.BURSTS]),
        )
        use.clear()
        self._held += 1
        self._awake = self._asleep = self._sampled = 0
        self.wear = records.UNSURE
        self.minute_end += MINUTE

    def _log_minutes(self) -> None:
        held, self._held = self._held, 0
        minutes = self._minutes[: held * records.MINUTE_BYTES]
        if sum(minutes):
            self._log(records.MINUTES, struct.pack("<I", self.minute_end - (held + 1) * MINUTE) + minutes)

    def _log_hour(self, start: int) -> None:
        progress = self.wrist.progress
        if sum(progress.doshi) + sum(progress.steady):
            fields = struct.pack(records.HOUR_FIELDS, start, len(progress.doshi), len(progress.steady))
            self._log(records.HOUR, fields + bytes(progress.doshi) + bytes(progress.steady))
            progress.clear()
