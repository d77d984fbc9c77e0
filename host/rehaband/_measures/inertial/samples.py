"""Checks a recording, cuts it at its gaps, and converts it to SI units, keeping its own rate and range."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.constants import g as GRAVITY_MPS2

from ..._errors import RehabandError
from ..._io.importing.unit_inference import fits, turning_scale
from ..._io.importing.units import UNITS
from ..._io.pieces import longest_step_s, usual_step_s
from ..._io.recording import Recording, pieces_of
from ..._io.resampling import interpolate

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]
Span = tuple[int, int]  # a first and a last sample

_RATE_TOLERANCE = 0.95  # a sensor's clock may run a little slow
_SURELY_MOVED_G = 0.2
_UNIT_SAMPLES = 200_000  # enough to show the unit, in little memory


@dataclass(frozen=True, eq=False)
class Samples:
    """A stretch of evenly spaced samples with no gap, on the sensor's own axes."""

    start_s: float
    rate_hz: float
    accel_mps2: Floats
    gyro_radps: Floats

    def __len__(self) -> int:
        return len(self.accel_mps2)

    @property
    def t_s(self) -> Floats:
        return self.start_s + np.arange(len(self), dtype=np.float64) / self.rate_hz

    def at(self, start_s: float, rate_hz: float, count: int) -> "Samples":
        """Interpolate onto another grid. There is no filter, so its rate must be about the same or higher."""
        t_s = start_s + np.arange(count) / rate_hz
        parts = (interpolate(t_s, self.t_s, values) for values in (self.accel_mps2, self.gyro_radps))
        return Samples(start_s, rate_hz, *parts)


def check_gravity(recording: Recording, least_g: float = 0.5, most_g: float = 5.0) -> None:
    """Refuse a recording whose median acceleration is outside these limits. Brisk movement raises it above 1 g."""
    usual_g = float(np.median(np.linalg.norm(recording.accel_g, axis=1)))
    if not least_g <= usual_g <= most_g:
        raise RehabandError(
            f"{recording.name} has a usual acceleration of {usual_g:.2g} g, where gravity is 1 g. "
            "If the unit is wrong, give --accel-unit. If gravity was taken out, export the raw readings."
        )


def check_gyro(recording: Recording) -> None:
    """Refuse a gyroscope that is stuck, or is in radians. A recording without one passes."""
    accel_g, gyro_dps = recording.accel_g, recording.gyro_dps
    if gyro_dps is None:
        return
    if not np.ptp(gyro_dps, axis=0).any() and np.ptp(accel_g, axis=0).max() > _SURELY_MOVED_G:
        raise RehabandError(
            f"{recording.name} moves, but its gyroscope's readings never change. Record it again with that switched on."
        )
    scale = turning_scale(accel_g[:_UNIT_SAMPLES], gyro_dps[:_UNIT_SAMPLES], usual_step_s(pieces_of(recording)))
    if scale and fits(scale, UNITS["gyro"]["rads"]):
        raise RehabandError(
            f"{recording.name} turns {scale:.0f} times as far as its gyroscope says. "
            "If that is in rad/s, give --gyro-unit rad/s."
        )


def without_gyro(recording: Recording) -> Recording:
    """Return the recording with a gyroscope of zeros, so that `stretches` takes it with only an accelerometer."""
    return replace(recording, gyro_dps=np.zeros_like(recording.accel_g))


def stretches(recording: Recording, measure: str, lowest_rate_hz: float, shortest_s: float = 1.0) -> list[Samples]:
    """Return the stretches between gaps that last `shortest_s` or more.

    A recording with no gyroscope or too low a rate is refused, in words that name the `measure`.
    """
    if recording.gyro_dps is None:
        raise RehabandError(
            f"{recording.name} has no gyroscope (gx_dps, gy_dps, gz_dps), which {measure} needs. Record it with one."
        )
    step_s = usual_step_s(pieces_of(recording))
    if 1 / step_s < lowest_rate_hz * _RATE_TOLERANCE:
        raise RehabandError(
            f"{recording.name} has {1 / step_s:.3g} samples a second, and {measure} needs at least "
            f"{lowest_rate_hz:g}. Record it faster, or check that its times are in seconds."
        )
    steps_s = np.diff(recording.t_s)
    cuts = np.flatnonzero((steps_s < 0) | (steps_s > longest_step_s(step_s))) + 1
    found = []
    for first, end in pairwise([0, *cuts.tolist(), len(recording.t_s)]):
        t_s = recording.t_s[first:end]
        if (span_s := float(t_s[-1] - t_s[0])) < shortest_s:
            continue
        # Times are often rounded, so the rate comes from the whole span.
        grid_s = np.linspace(t_s[0], t_s[-1], len(t_s))
        accel_mps2 = interpolate(grid_s, t_s, recording.accel_g[first:end]) * GRAVITY_MPS2
        gyro_radps = np.radians(interpolate(grid_s, t_s, recording.gyro_dps[first:end]))
        found.append(Samples(float(t_s[0]), (len(t_s) - 1) / span_s, accel_mps2, gyro_radps))
    return found


def _overlaps(ones: list[Samples], others: list[Samples]) -> list[tuple[Samples, Samples]]:
    pairs = []
    for one in ones:
        for other in others:
            start_s = max(one.start_s, other.start_s)
            end_s = min(each.start_s + (len(each) - 1) / each.rate_hz for each in (one, other))
            if end_s - start_s >= 1:
                rate_hz = max(one.rate_hz, other.rate_hz)
                grid = (start_s, rate_hz, int((end_s - start_s) * rate_hz + 1e-6) + 1)
                pairs.append((one.at(*grid), other.at(*grid)))
    return pairs


def shared_stretches(
    one: Recording, other: Recording, measure: str, lowest_rate_hz: float
) -> list[tuple[Samples, Samples]]:
    """Return the stretches in which both sensors recorded, each pair on one grid at the higher rate.

    Recordings that share none are refused.
    """
    pairs = _overlaps(stretches(one, measure, lowest_rate_hz), stretches(other, measure, lowest_rate_hz))
    if not pairs:
        spans = (f"{each.name} runs from {each.t_s.min():.1f} to {each.t_s.max():.1f} s" for each in (one, other))
        raise RehabandError(
            f"The recordings share less than a second: {', and '.join(spans)}. "
            f"For {measure}, give two that were made at the same time, on one clock."
        )
    return pairs
