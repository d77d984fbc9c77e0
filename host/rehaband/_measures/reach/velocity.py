"""Estimates the wrist's velocity all through a stretch, whether or not it ever rests."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._io.resampling import interpolate
from ..inertial.attitude import Attitude, attitude
from ..inertial.samples import Flags, Floats, Samples, Span
from .drift import Drift
from .rests import lull_spread_mps, rest_spreads_mps
from .tremor import without_tremor

_PIECE_S, _MARGIN_S = 300, 20  # long stretches go piece by piece, to bound the memory
_PASSES = 3
_REST_LIMIT_MPS = 0.02  # once a moment seems faster than this, its weight as a rest falls away
_STOPPED_MPS = 0.05  # at an end that was given
_UNKNOWN_MPS = 100.0


@dataclass(frozen=True, eq=False)
class Motion:
    """The wrist's motion on the world's axes, a row a sample. `steady_mps` is the velocity without tremor."""

    rate_hz: float
    velocity_mps: Floats
    steady_mps: Floats
    uncertainty_mps: Floats  # a standard deviation, of all three axes together
    turning_radps: Floats


def track_wrist(samples: Samples, given: Sequence[Span] = ()) -> Motion:
    """Estimate the wrist's motion. It is taken to have all but stopped at both ends of each `given` span."""
    fused, rate_hz = attitude(samples), samples.rate_hz
    stopped, within = np.zeros((2, len(samples)), bool)
    for first, last in given:
        stopped[[first, last]], within[first + 1 : last] = True, True
    piece, margin = round(_PIECE_S * rate_hz), round(_MARGIN_S * rate_hz)
    parts = []
    for first in range(0, len(samples), piece):
        rows = slice(max(first - margin, 0), first + piece + margin)
        tracked = _velocity_mps(fused[rows], rate_hz, stopped[rows], within[rows])
        parts.append(tracked[first - rows.start :][:piece])
    velocity_mps, uncertainty_mps = np.hsplit(np.vstack(parts), [3])
    turning_radps = fused.to_world.apply(fused.gyro_radps)
    return Motion(rate_hz, velocity_mps, without_tremor(velocity_mps, rate_hz), uncertainty_mps[:, 0], turning_radps)


def _velocity_mps(fused: Attitude, rate_hz: float, stopped: Flags, within: Flags) -> Floats:
    """Return four columns in m/s: the velocity's x, y and z, and their uncertainty.

    A hand that glides evenly looks at rest to the sensor. So each pass trusts less what the last found to move.
    """
    drift = Drift(fused, rate_hz, np.flatnonzero(stopped))
    knots, rows = drift.knots, np.arange(len(stopped), dtype=np.float64)
    resting_mps, widest_mps = (spread[knots] for spread in rest_spreads_mps(fused, rate_hz))
    # Between given ends the hand is known to move, so only a plain rest counts there.
    resting_mps[within[knots] & (resting_mps > _REST_LIMIT_MPS)] = widest_mps[within[knots]] = _UNKNOWN_MPS
    brief_mps = np.where(stopped, _STOPPED_MPS, lull_spread_mps(fused, rate_hz))[knots]
    error_mps, steady_mps = np.zeros_like(drift.raw_mps), without_tremor(drift.raw_mps, rate_hz)
    spread_mps, noise_scale = resting_mps, None
    for _ in range(_PASSES):
        # Steadying would mix the reach's own speed into a brief stop.
        spread_mps = np.minimum.reduce([spread_mps, widest_mps, brief_mps])
        brief = spread_mps == brief_mps
        raw_mps = np.where(brief[:, None], drift.raw_mps[knots], (steady_mps - error_mps)[knots])
        noise_scale = noise_scale or drift.noise_scale(raw_mps, spread_mps)
        at_knots_mps, uncertainty_mps = drift.smoothed(raw_mps, spread_mps, noise_scale)
        error_mps = interpolate(rows, rows[knots], at_knots_mps)
        steady_mps = without_tremor(drift.raw_mps + error_mps, rate_hz)
        spread_mps = np.hypot(resting_mps, np.square(steady_mps[knots]).sum(axis=1) / _REST_LIMIT_MPS)
    return np.column_stack([drift.raw_mps + error_mps, np.interp(rows, knots, uncertainty_mps)])
