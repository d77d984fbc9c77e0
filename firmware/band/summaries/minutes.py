"""Keeps the band's time, and makes a record of each minute's use and each hour's progress."""

import struct

from micropython import const

from ..block import RATE_HZ
from ..journal import records
from ..kernels import doshi

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .progress import Progress
    from .use import Use

MINUTE = 60 * RATE_HZ
HOUR = 60 * MINUTE
_MINUTES_A_RECORD = const(4)  # and so the most that a power cut can cost


class Minutes:
    """Reads and clears `use` each minute and `progress` each hour, and appends (kind, payload) pairs to `records`.

    `now` is the band's time, in samples since boot. Minutes and hours count from boot too.
    """

    def __init__(self, use: "Use", progress: "Progress") -> None:
        self.now = 0
        self.minute_end = MINUTE
        self.wear = records.UNSURE  # what is known of this minute so far
        self.records: list[tuple[int, bytes]] = []
        self._use = use
        self._progress = progress
        self._awake = self._asleep = self._sampled = 0
        self._minutes = bytearray(_MINUTES_A_RECORD * records.MINUTE_BYTES)
        self._held = 0

    def add_samples(self, count: int) -> None:
        self._sampled += count
        self.pass_time(count, True, False)

    def pass_time(self, samples: int, awake: bool, asleep: bool) -> None:
        """Let time pass; neither awake nor asleep is a gap. Negative `samples` correct an IMU that runs fast."""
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
                if self.now % HOUR == 0:
                    self._log_hour(self.now - HOUR)

    def close(self) -> None:
        """Log everything, the unfinished minute too."""
        if self._awake > 0 or self._asleep:
            self._end_minute()
        self.flush()

    def flush(self) -> None:
        """Log the whole minutes, and the hour so far."""
        self._log_minutes()
        self._log_hour(self.now - self.now % HOUR)

    def _end_minute(self) -> None:
        use, awake, sampled = self._use, max(0, self._awake), max(1, self._sampled)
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
            self.records.append((records.MINUTES, struct.pack("<I", self.minute_end - (held + 1) * MINUTE) + minutes))

    def _log_hour(self, start: int) -> None:
        progress = self._progress
        if sum(progress.doshi) + sum(progress.steady):
            fields = struct.pack(records.HOUR_FIELDS, start, len(progress.doshi), len(progress.steady))
            self.records.append((records.HOUR, fields + bytes(progress.doshi) + bytes(progress.steady)))
            progress.clear()
