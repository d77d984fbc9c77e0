"""Resamples a recording to 20 Hz, and cuts it into overlapping windows, one starting every second."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.constants import g as GRAVITY_MPS2
from scipy.signal import butter, sosfiltfilt
from scipy.signal.windows import hann

from ..._io.recording import Recording
from ..._io.resampling import interpolate
from ..inertial.samples import Flags, Floats, Indices, check_gravity, stretches, without_gyro
from ..inertial.stillness import periods

Complexes = NDArray[np.complex128]

RATE_HZ = 20
WINDOW_S = 5
FEWEST_WINDOWS = 3  # fewer may match by chance
_LOWEST_RATE_HZ = 10
_PASSBAND_HZ = 8
_LEAST_MEAN_G = 0.9
CHUNK_WINDOWS = 1024  # worked on at a time, to bound the memory


@dataclass(frozen=True, eq=False)
class Signal:
    """A recording at 20 Hz, with the stretches between its gaps laid end to end.

    `values` is (samples, sensors, 3): acceleration in g, and then perhaps angular rate in rad/s.
    """

    name: str
    t_s: Floats
    values: Floats
    edges: Indices  # each stretch's first sample, and then the end


def to_signal(recording: Recording, uses_gyro: bool) -> Signal:
    """Filter and resample a recording to 20 Hz. Refuse one that is sampled too slowly, or lacks gravity."""
    # A jumper is in free fall for over half of the time, so the median is low. With gravity, the mean never is.
    has_weight = np.linalg.norm(recording.accel_g, axis=1).mean() > _LEAST_MEAN_G
    check_gravity(recording, least_g=0 if has_weight else 0.5)
    sensors = 1 + uses_gyro
    whole = recording if uses_gyro else without_gyro(recording)
    times, parts = [np.empty(0)], [np.empty((0, sensors, 3))]
    for samples in stretches(whole, "matching a template", _LOWEST_RATE_HZ):
        values = np.hstack([samples.accel_mps2 / GRAVITY_MPS2, samples.gyro_radps][:sensors])
        if samples.rate_hz > 1.1 * RATE_HZ:
            values = sosfiltfilt(butter(4, _PASSBAND_HZ, fs=samples.rate_hz, output="sos"), values, axis=0)
        times.append(samples.start_s + np.arange(round(len(samples) / samples.rate_hz * RATE_HZ)) / RATE_HZ)
        parts.append(interpolate(times[-1], samples.t_s, values).reshape(-1, sensors, 3))
    edges = np.cumsum([len(part) for part in parts])
    return Signal(recording.name, np.concatenate(times), np.concatenate(parts), edges)


@dataclass(frozen=True, eq=False)
class Windows:
    """A signal's windows of `length` samples. One starts every second, and none spans a gap."""

    signal: Signal
    length: int = WINDOW_S * RATE_HZ

    @cached_property
    def firsts(self) -> Indices:
        """The index of each window's first sample."""
        edges = self.signal.edges
        starts = map(np.arange, edges[:-1], edges[1:] - self.length + 1, [RATE_HZ] * len(edges))
        return np.concatenate([np.empty(0, np.intp), *starts])

    @cached_property
    def stretch(self) -> Indices:
        """The index of the stretch between gaps that holds each window."""
        return np.searchsorted(self.signal.edges, self.firsts, side="right") - 1

    @property
    def middle_s(self) -> Floats:
        """The time of each window's middle, in seconds."""
        return self.signal.t_s[self.firsts + self.length // 2]

    def __len__(self) -> int:
        return len(self.firsts)

    def values(self, which: Indices | slice) -> Floats:
        """Return the samples of some windows, as (windows, sensors, 3, samples)."""
        return sliding_window_view(self.signal.values, self.length, axis=0)[self.firsts[which]]

    def chunks(self) -> Iterator[Floats]:
        """Yield the `values` of all windows, a few at a time. With no windows, there is one empty chunk."""
        for first in range(0, max(len(self), 1), CHUNK_WINDOWS):
            yield self.values(slice(first, first + CHUNK_WINDOWS))

    @cached_property
    def taper(self) -> Floats:
        """Hann weights for a window's samples, which sum to 1."""
        weights = hann(self.length + 2)[1:-1]
        return np.asarray(weights / weights.sum())

    def waves(self, frequencies_hz: Floats) -> Complexes:
        """Return a tapered complex wave for each frequency, with the samples on a new last axis.

        Its dot product with a window gives the root mean square and the phase at that frequency.
        """
        t_s = (np.arange(self.length) - self.length // 2) / RATE_HZ
        hz = frequencies_hz[..., None]
        return np.asarray(np.sqrt(2) * self.taper * np.exp(-2j * np.pi * hz * t_s) * (hz < RATE_HZ / 2))

    def runs(self, holds: Flags, fewest: int = 1) -> list[tuple[int, int]]:
        """Return the first and the end of each run of at least `fewest` flagged windows. A gap ends a run."""
        cuts = [0, *(np.flatnonzero(np.diff(self.stretch)) + 1).tolist(), len(self)]
        return [(at + first, at + end) for at, stop in pairwise(cuts) for first, end in periods(holds[at:stop], fewest)]

    def covered_s(self, which: Indices) -> float:
        """Return the seconds that some windows, given in order, cover between them."""
        return float(np.minimum(np.diff(self.firsts[which]), self.length).sum() + self.length) / RATE_HZ

    def span_s(self, first: int, end: int) -> tuple[float, float]:
        """Return the start and the end, in seconds, of the windows from `first` up to `end`.

        A window stands for the second at its middle. A stretch's outer ones also stand for the rest of it.
        """
        stretch, t_s = self.stretch[first], self.signal.t_s
        opens = first == 0 or self.stretch[first - 1] != stretch
        closes = end == len(self) or self.stretch[end] != stretch
        start = self.signal.edges[stretch] if opens else self.firsts[first] + (self.length - RATE_HZ) // 2
        stop = self.signal.edges[stretch + 1] if closes else self.firsts[end - 1] + (self.length + RATE_HZ) // 2
        return float(t_s[start]), float(t_s[stop - 1]) + 1 / RATE_HZ
