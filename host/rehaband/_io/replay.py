"""Plays a recording to the firmware's pipeline, in place of the sensors."""

from array import array
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .._band.block import BLOCK_SAMPLES, RATE_HZ, SAMPLE_MS, Block
from .._band.pipeline import Pipeline
from .._band.recognition.model import Recipe
from .._band.remote.trace import Tracer
from .._band.sleep import WAKE_DELAY_MS, WAKE_MG, WAKE_PERIOD_MS
from .._band.summaries.minutes import HOUR
from .stream import COUNTS_PER_G, Stream, join_streams

_WAKE_COUNTS = WAKE_MG * COUNTS_PER_G / 1000
_RESTARTED_SAMPLES = 10 * RATE_HZ  # where the recording's time steps back, the gap is taken for this long


class Replay:
    """Feeds a pipeline, directly or through its `tracer`. The band's time starts at the first sample.

    The pipeline decides when it sleeps. This only models the IMU that wakes it, and the thermal array's warm-up.
    """

    def __init__(self, pipeline: Pipeline, recipe: Recipe, tracer: Tracer | None = None) -> None:
        self._pipeline = pipeline
        self._input = tracer or pipeline
        self._minutes = pipeline.minutes
        self._uses_thermal = recipe.uses_thermal
        self._block = Block()
        self._starts: list[int] = []  # of each stretch between gaps, in the band's time
        self._starts_s: list[float] = []
        self._slept = 0  # when it last fell asleep
        self._wakes: int | None = None
        self._last_reading = np.empty((0, 3))
        self._warming = False

    def play(self, pieces: Iterable[tuple[Stream, bool]]) -> None:
        """Play a whole recording. Each piece says whether it continues the one before."""
        left: Stream | None = None
        for piece, continues in pieces:
            if left is not None and continues:
                piece = join_streams([left, piece])
            else:
                self._end_stretch(left)
                self._start_stretch(piece.start_s)
            left = self._play(piece)
        self._end_stretch(left)
        self._input.close()

    def seconds(self, time: int, within: int = 0) -> float:
        """Convert the band's `time` to the recording's, by the stretch that `time + within` lies in."""
        at = max(0, bisect_right(self._starts, time + within) - 1)
        return round(self._starts_s[at] + (time - self._starts[at]) / RATE_HZ, 3)

    def _start_stretch(self, start_s: float) -> None:
        if self._starts:
            gap = round((start_s - self.seconds(self._minutes.now)) * RATE_HZ)
            gap = gap if gap > 0 else _RESTARTED_SAMPLES
            self._input.miss(min(gap, HOUR + gap % HOUR))  # more hours would change nothing
        self._starts.append(self._minutes.now)
        self._starts_s.append(start_s)

    def _end_stretch(self, left: Stream | None) -> None:
        if left is not None and len(left):
            self._feed(left)
        self._warming = False

    def _play(self, stream: Stream) -> Stream:
        """Play whole blocks and all time asleep. Returns the samples that do not yet fill a block."""
        while len(stream) >= (1 if self._pipeline.asleep else BLOCK_SAMPLES):
            if self._pipeline.asleep:
                used = self._sleep(stream)
            else:
                used = self._feed(stream.take(slice(len(stream) // BLOCK_SAMPLES * BLOCK_SAMPLES)))
            stream = stream.take(slice(used, None))
        return stream

    def _feed(self, stream: Stream) -> int:
        """Feed blocks until the stream ends or the band falls asleep. Returns the samples taken."""
        used = 0
        if not self._uses_thermal:
            stream = replace(stream, pixels=None)
        elif self._warming:  # the thermal array is not ready for the first block
            stream = replace(stream.take(slice(BLOCK_SAMPLES)), pixels=None)
        self._warming = False
        for block in stream.blocks(self._block):
            self._input.feed(block)
            used += block.count
            if self._pipeline.asleep:
                self._slept, self._wakes, self._last_reading = self._minutes.now, None, np.empty((0, 3))
                break
        return used

    def _sleep(self, stream: Stream) -> int:
        """Pass time until the stream ends, the minute does, or the band wakes. Returns the samples passed."""
        now = self._minutes.now
        end = min(now + len(stream), self._minutes.minute_end)
        if self._wakes is None:
            self._wakes = self._watch_for_motion(stream.imu[: end - now, :3], now)
        if self._wakes is not None and self._wakes <= end:
            end, self._warming = self._wakes, True
        pixels = None
        if end == self._minutes.minute_end and stream.pixels is not None:
            pixels = array("h", stream.pixels[end - now - 1].tolist())
        self._input.rest(end - now, pixels, self._warming)
        return end - now

    def _watch_for_motion(self, accel: NDArray[np.int16], now: int) -> int | None:
        """Return the time at which sampling resumes, if the sleeping IMU sees motion in these samples."""
        slept = self._slept
        first, end = (-(-(time - slept + 1) * SAMPLE_MS // WAKE_PERIOD_MS) for time in (now, now + len(accel)))
        readings_ms = np.arange(first, end) * WAKE_PERIOD_MS
        seen = np.vstack([self._last_reading, accel[slept - 1 - now + readings_ms // SAMPLE_MS]])
        self._last_reading = seen[-1:]
        moved = np.flatnonzero(np.abs(np.diff(seen, axis=0)).max(axis=1) > _WAKE_COUNTS)
        if not len(moved):
            return None
        return int(slept + (readings_ms[moved[0] + 1 - len(seen)] + WAKE_DELAY_MS) // SAMPLE_MS)
