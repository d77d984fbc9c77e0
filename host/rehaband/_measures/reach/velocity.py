"""The wrist's velocity all through a stretch, whether or not it ever rests."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import minimum_filter1d

from ..._recordings.resampling import interpolate
from ..inertial.attitude import Attitude, attitude
from ..inertial.samples import Floats, Samples
from ..inertial.stillness import agitation
from .drift import Drift
from .tremor import steadied

Span = tuple[int, int]  # a first and a last sample

_PIECE_S, _MARGIN_S = 300, 20  # long stretches go piece by piece, to bound the memory
_PASSES = 3
_WINDOW_S, _JERK_WIDTH_S, _NEARBY_S = 0.3, 0.145, 6.0
_LEVER_M, _PER_JERK_S2 = 0.3, 0.06  # turn a rate and a jerk into the speed that they hint at
_NOISE_MPS, _BRISK_MPS = 0.005, 0.1  # the hint from a sensor at rest, and one that is surely movement
_DOUBT_MPS = 0.02  # once a moment seems faster than this, its weight as a rest falls away
_STOPPED_MPS = 0.05  # at an end that was given


@dataclass(frozen=True, eq=False)
class Motion:
    """On the world's axes. `steady_mps` is the velocity without tremor."""

    rate_hz: float
    velocity_mps: Floats
    steady_mps: Floats
    turning_radps: Floats


def track_wrist(samples: Samples, given: Sequence[Span] = ()) -> Motion:
    """The wrist is taken to have all but stopped at both ends of each `given` span."""
    # The fusion takes a rate to have held since the sample before; left so, its attitude is half a sample early.
    gyro, rate_hz = samples.gyro_radps, samples.rate_hz
    gyro = (gyro + np.vstack([gyro[:1], gyro[:-1]])) / 2
    fused = attitude(replace(samples, gyro_radps=gyro))
    stopped = np.isin(np.arange(len(samples)), given)
    piece, margin = round(_PIECE_S * rate_hz), round(_MARGIN_S * rate_hz)
    parts = []
    for first in range(0, len(samples), piece):
        rows = slice(max(first - margin, 0), first + piece + margin)
        part = Attitude(fused.to_world[rows], fused.gyro_radps[rows], fused.free_accel_mps2[rows])
        parts.append(_velocity_mps(part, gyro[rows], rate_hz, stopped[rows])[first - rows.start :][:piece])
    velocity_mps = np.vstack(parts)
    return Motion(rate_hz, velocity_mps, steadied(velocity_mps, rate_hz), fused.to_world.apply(fused.gyro_radps))


def _velocity_mps(fused: Attitude, gyro_radps: Floats, rate_hz: float, stopped: NDArray[np.bool_]) -> Floats:
    """A hand that glides evenly looks at rest to the sensor. So each pass trusts less what the last found to move."""
    drift = Drift(fused, gyro_radps, rate_hz, np.flatnonzero(stopped))
    knots, rows = drift.knots, np.arange(len(stopped), dtype=np.float64)
    resting_mps, widest_mps = (spread[knots] for spread in _spreads_mps(fused, rate_hz))
    widest_mps[stopped[knots]] = _STOPPED_MPS
    error_mps, steady_mps = np.zeros_like(drift.raw_mps), steadied(drift.raw_mps, rate_hz)
    spread_mps, roughness = resting_mps, None
    for _ in range(_PASSES):
        # Steadying would mix the reach's own speed into an end that has no rest beside it.
        sharp = spread_mps >= np.where(stopped[knots], _STOPPED_MPS, np.inf)
        raw_mps = np.where(sharp[:, None], drift.raw_mps[knots], (steady_mps - error_mps)[knots])
        spread_mps = np.minimum(spread_mps, widest_mps)
        roughness = roughness or drift.roughness(raw_mps, spread_mps)
        error_mps = interpolate(rows, rows[knots], drift.error_mps(raw_mps, spread_mps, roughness))
        steady_mps = steadied(drift.raw_mps + error_mps, rate_hz)
        spread_mps = np.hypot(resting_mps, np.square(steady_mps[knots]).sum(axis=1) / _DOUBT_MPS)
    return drift.raw_mps + error_mps


def _spreads_mps(fused: Attitude, rate_hz: float) -> tuple[Floats, Floats]:
    """How far from zero the velocity may be, going by the sensor's quiet; and a wide limit that holds regardless.

    Quiet is judged against the quietest moment nearby, since an arm that is held up never rests as a table does.
    """
    jerk_mps3 = np.gradient(steadied(fused.free_accel_mps2, rate_hz, _JERK_WIDTH_S), axis=0) * rate_hz
    hint_mps = np.maximum(
        _LEVER_M * agitation(steadied(fused.gyro_radps, rate_hz), rate_hz, _WINDOW_S),
        _PER_JERK_S2 * agitation(jerk_mps3, rate_hz, _WINDOW_S),
    )
    quietest_mps = np.maximum(minimum_filter1d(hint_mps, round(_NEARBY_S * rate_hz)), _NOISE_MPS)
    doubt = (hint_mps / quietest_mps) ** 3 * (1 + (hint_mps / _BRISK_MPS) ** 2)
    return 0.003 + 0.2 * hint_mps * doubt, 0.5 + 5 * hint_mps
