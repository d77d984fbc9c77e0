"""Prepares a recording's acceleration for the firmware's arm use and progress, with or without a gyroscope."""

from array import array
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._band.block import SHORT_GAP_SAMPLES
from .._band.kernels import ZERO16
from .._band.kernels.fusion import ROW
from .._errors import RehabandError
from .._io.recording import Recording
from .._io.stream import BLOCK_SAMPLES, COUNTS_PER_G, RATE_HZ, interpolate, to_counts, to_streams
from .._progress import notes

_FULL_RATE_HZ = 9.5
_LOWEST_RATE_HZ = 1.9
_GAP_STEPS = 3.5
_CHUNK_SAMPLES = 500 * BLOCK_SAMPLES


@dataclass(frozen=True, eq=False)
class Stretch:
    """Acceleration with no gap: 50 Hz, in counts, with a right wrist mirrored to a left one."""

    start_s: float
    counts: NDArray[np.int16]
    is_after_long_gap: bool = True

    def blocks(self) -> Iterator[tuple[float, "array[int]", int]]:
        """Yield each block's start in seconds, its rows as the fusion would leave them, and how many rows it has."""
        for first in range(0, len(self.counts), _CHUNK_SAMPLES):
            chunk = self.counts[first : first + _CHUNK_SAMPLES]
            rows = np.zeros((len(chunk), ROW), np.uint16)
            rows[:, :3] = chunk.astype(np.int32) + ZERO16
            for at in range(0, len(rows), BLOCK_SAMPLES):
                block = rows[at : at + BLOCK_SAMPLES]
                yield self.start_s + (first + at) / RATE_HZ, array("H", block.tobytes()), len(block)


def to_stretches(recording: Recording) -> list[Stretch]:
    """Return the stretches between gaps. From 10 Hz up, these are the samples that `classify` gives the firmware."""
    steps = np.diff(recording.t_s)
    rate_hz = 1 / float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0
    if rate_hz < _LOWEST_RATE_HZ:
        raise RehabandError(
            f"{recording.name} has {rate_hz:.3g} samples a second, and at least 2 are needed. "
            "Check that t_s is in seconds."
        )
    if rate_hz < _FULL_RATE_HZ:
        notes.warning(
            "%s has about %.0f samples a second. Quick movement is lost, so Doshi's measures, which need 10, read low.",
            recording.name,
            rate_hz,
        )
        parts = _filled_in(recording, rate_hz)
    else:
        streams = to_streams(replace(recording, gyro_dps=np.zeros_like(recording.accel_g)))
        parts = [(stream.start_s, stream.imu[:, :3]) for stream in streams]
    signs = np.array([-1 if recording.side == "right" else 1, 1, 1], np.int16)
    ends_s = [-np.inf, *(start_s + len(counts) / RATE_HZ for start_s, counts in parts)]
    return [
        Stretch(start_s, np.maximum(counts, -32767) * signs, not 0 < (start_s - end_s) * RATE_HZ <= SHORT_GAP_SAMPLES)
        for (start_s, counts), end_s in zip(parts, ends_s, strict=False)
    ]


def recorded_s(stretches: list[Stretch]) -> float:
    return sum(len(stretch.counts) for stretch in stretches) / RATE_HZ


def _filled_in(recording: Recording, rate_hz: float) -> list[tuple[float, NDArray[Any]]]:
    """Interpolate a slow recording linearly to 50 Hz. Return each stretch's start in seconds, and its counts."""
    steps = np.diff(recording.t_s)
    gaps = np.flatnonzero((steps < 0) | (steps > _GAP_STEPS / rate_hz)) + 1
    parts = []
    for first, end in pairwise([0, *gaps.tolist(), len(recording.t_s)]):
        t_s = recording.t_s[first:end] - recording.t_s[first]
        grid = np.arange(int(t_s[-1] * RATE_HZ + 0.01) + 1) / RATE_HZ
        accel_g = interpolate(grid, t_s, recording.accel_g[first:end])
        parts.append((float(recording.t_s[first]), to_counts(accel_g * COUNTS_PER_G)))
    return parts
