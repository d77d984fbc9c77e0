"""Plays a recording to the firmware's Monitor as the loop would, sleeping and waking included."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from .._io.stream import BLOCK_SAMPLES, COUNTS_PER_G, RATE_HZ, Stream, join_streams
from .._runtime.native import band

_block, _summaries, _records = band["activity.block"], band["activity.summaries"], band["records"]
_HOUR = 60 * _summaries.MINUTE
_WAKE_COUNTS = _block.WAKE_MG * COUNTS_PER_G / 1000


class Wearer:
    """The band's time starts at the recording's first sample."""

    def __init__(self, monitor: Any) -> None:
        self._monitor = monitor
        self._summaries = monitor.summaries
        self._recipe = monitor.model.recipe
        self._block = _block.Block()
        self._starts: list[int] = []  # of each stretch between gaps, in the band's time
        self._starts_s: list[float] = []
        self._slept: int | None = None  # when it fell asleep
        self._wakes: int | None = None
        self._last_look = np.empty((0, 3))
        self._warming = False

    def wear(self, pieces: Iterable[tuple[Stream, bool]]) -> None:
        """Each piece says whether it continues the one before."""
        left: Stream | None = None
        for piece, continues in pieces:
            if left is not None and continues:
                piece = join_streams([left, piece])
            else:
                self._end_stretch(left)
                self._start_stretch(piece.start_s)
            left = self._play(piece)
        self._end_stretch(left)
        self._summaries.close()

    def seconds(self, time: int, within: int = 0) -> float:
        """The recording's own time, by the stretch that `time + within` lies in."""
        at = max(0, bisect_right(self._starts, time + within) - 1)
        return round(self._starts_s[at] + (time - self._starts[at]) / RATE_HZ, 3)

    def _start_stretch(self, start_s: float) -> None:
        if self._starts:
            gap = max(0, round((start_s - self.seconds(self._summaries.now)) * RATE_HZ))
            self._summaries.pass_time(min(gap, _HOUR + gap % _HOUR), False, False)  # more hours would change nothing
        self._starts.append(self._summaries.now)
        self._starts_s.append(start_s)

    def _end_stretch(self, left: Stream | None) -> None:
        if left is not None:
            if len(left):
                self._feed(left)
            self._monitor.finish()
            self._slept, self._warming = None, False

    def _play(self, stream: Stream) -> Stream:
        """Returns the samples that do not yet fill a block."""
        while len(stream) >= (BLOCK_SAMPLES if self._slept is None else 1):
            if self._slept is None:
                used = self._feed(stream.take(slice(len(stream) // BLOCK_SAMPLES * BLOCK_SAMPLES)))
            else:
                used = self._sleep(stream, self._slept)
            stream = stream.take(slice(used, None))
        return stream

    def _feed(self, stream: Stream) -> int:
        """Until the stream ends or the band falls asleep. Returns the samples taken."""
        monitor, used = self._monitor, 0
        if not self._recipe.uses_thermal:
            stream = replace(stream, pixels=None)
        elif self._warming:  # the thermal array is not ready for the first block
            stream = replace(stream.take(slice(BLOCK_SAMPLES)), pixels=None)
        self._warming = False
        for block in stream.blocks(self._block):
            monitor.feed(block)
            used += block.count
            if monitor.drowsy:
                monitor.finish()
                self._slept, self._wakes, self._last_look = self._summaries.now, None, np.empty((0, 3))
                break
        return used

    def _sleep(self, stream: Stream, slept: int) -> int:
        """Until the stream ends, the minute does, or the band wakes. Returns the samples passed."""
        now = self._summaries.now
        end = min(now + len(stream), self._summaries.minute_end)
        if self._wakes is None:
            self._wakes = self._look_for_motion(stream.imu[: end - now, :3], now, slept)
        if self._wakes is not None and self._wakes <= end:
            end, self._slept, self._warming = self._wakes, None, True
        wear = _records.UNSURE
        if end == self._summaries.minute_end and stream.pixels is not None:
            wear = _summaries.judge_warmth(stream.pixels[end - now - 1].tolist())
        self._monitor.rest(end - now, wear)
        return int(end - now)

    def _look_for_motion(self, accel: Any, now: int, slept: int) -> int | None:
        """The time at which sampling resumes, if the IMU sees motion in these samples."""
        period, sample_ms = _block.WAKE_PERIOD_MS, _block.SAMPLE_MS
        first, end = (-(-(time - slept + 1) * sample_ms // period) for time in (now, now + len(accel)))
        looks_ms = np.arange(first, end) * period
        seen = np.vstack([self._last_look, accel[slept - 1 - now + looks_ms // sample_ms]])
        self._last_look = seen[-1:]
        moved = np.flatnonzero(np.abs(np.diff(seen, axis=0)).max(axis=1) > _WAKE_COUNTS)
        if not len(moved):
            return None
        return int(slept + (looks_ms[moved[0] + 1 - len(seen)] + _block.WAKE_DELAY_MS) // sample_ms)
