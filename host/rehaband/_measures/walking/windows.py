"""A recording as overlapping windows, at one low rate, one starting every second."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.constants import g as GRAVITY_MPS2
from scipy.signal import butter, sosfiltfilt

from ..._io.recording import Recording
from ..._io.resampling import interpolate
from ..inertial.samples import Floats, Indices, check_gravity, stretches, without_gyro

RATE_HZ = 20
WINDOW_S = 5
FEWEST_WINDOWS = 3  # fewer may match by chance
_LOWEST_RATE_HZ = 10
_PASSBAND_HZ = 8


@dataclass(frozen=True, eq=False)
class Signal:
    """The stretches between gaps, end to end. `values` is (samples, sensors, 3): g, and then perhaps rad/s."""

    name: str
    t_s: Floats
    values: Floats
    edges: Indices  # each stretch's first sample, and then the end


def to_signal(recording: Recording, uses_gyro: bool) -> Signal:
    check_gravity(recording)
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
    """No window spans a gap. `length` is in samples."""

    signal: Signal
    length: int = WINDOW_S * RATE_HZ

    @cached_property
    def firsts(self) -> Indices:
        edges = self.signal.edges
        starts = map(np.arange, edges[:-1], edges[1:] - self.length + 1, [RATE_HZ] * len(edges))
        return np.concatenate([np.empty(0, np.intp), *starts])

    @cached_property
    def stretch(self) -> Indices:
        return np.searchsorted(self.signal.edges, self.firsts, side="right") - 1

    @property
    def middle_s(self) -> Floats:
        return self.signal.t_s[self.firsts + self.length // 2]

    def __len__(self) -> int:
        return len(self.firsts)

    def values(self, which: Indices | slice) -> Floats:
        """As (windows, sensors, 3, samples)."""
        return sliding_window_view(self.signal.values, self.length, axis=0)[self.firsts[which]]

    def covered_s(self, which: Indices) -> float:
        """The time that some windows, given in order, cover between them."""
        return float(np.minimum(np.diff(self.firsts[which]), self.length).sum() + self.length) / RATE_HZ

    def span_s(self, first: int, end: int) -> tuple[float, float]:
        """A window stands for the second at its middle. A stretch's outer ones also stand for the rest of it."""
        stretch, t_s = self.stretch[first], self.signal.t_s
        opens = first == 0 or self.stretch[first - 1] != stretch
        closes = end == len(self) or self.stretch[end] != stretch
        start = self.signal.edges[stretch] if opens else self.firsts[first] + (self.length - RATE_HZ) // 2
        stop = self.signal.edges[stretch + 1] if closes else self.firsts[end - 1] + (self.length + RATE_HZ) // 2
        return float(t_s[start]), float(t_s[stop - 1]) + 1 / RATE_HZ
