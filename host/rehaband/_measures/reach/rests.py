"""Estimates how near to zero the wrist's velocity must be at each moment, from how quiet the sensor is.

A spread is a standard deviation. No threshold parts rest from movement: quieter moments just count for more.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from ..inertial.attitude import Attitude
from ..inertial.samples import Floats
from ..inertial.stillness import moving_rms
from .tremor import without_tremor

_LEVER_M, _PER_ACCEL_S, _PER_JERK_S2 = 0.3, 0.15, 0.06  # turn each into the speed that it hints at
_WINDOW_S, _JERK_WIDTH_S, _NEARBY_S = 0.3, 0.145, 6.0
_NOISE_MPS, _MOVING_MPS = 0.005, 0.03  # the hint from a sensor at rest, and one that is surely movement
_LULL_S, _BESIDE_S, _BRISK_MPS, _LULL_SHARE = 0.15, 3.0, 0.5, 0.2


def rest_spreads_mps(fused: Attitude, rate_hz: float) -> tuple[Floats, Floats]:
    """Return two spreads of the velocity without tremor, in m/s: one if the hand is not gliding, and one regardless.

    Quiet is judged against the quietest moment nearby, since an arm that is held up never rests as a table does.
    """
    jerk_mps3 = np.gradient(without_tremor(fused.free_accel_mps2, rate_hz, _JERK_WIDTH_S), axis=0) * rate_hz
    hint_mps = np.maximum(
        _LEVER_M * moving_rms(without_tremor(fused.gyro_radps, rate_hz), rate_hz, _WINDOW_S),
        _PER_JERK_S2 * moving_rms(jerk_mps3, rate_hz, _WINDOW_S),
    )
    # Smoothing flattens the first and last moments, so they count as no quieter than those further in.
    edge = min(round(_WINDOW_S * rate_hz), len(hint_mps) - 1)
    for inwards_mps in (hint_mps, hint_mps[::-1]):
        inwards_mps[:edge] = np.maximum(inwards_mps[:edge], inwards_mps[edge])
    quietest_mps = np.maximum(minimum_filter1d(hint_mps, round(_NEARBY_S * rate_hz)), _NOISE_MPS)
    restlessness = (hint_mps / quietest_mps) ** 3 * (1 + (hint_mps / _MOVING_MPS) ** 2)
    return 0.003 + 0.2 * hint_mps * restlessness, 0.5 + 5 * hint_mps


def lull_spread_mps(fused: Attitude, rate_hz: float) -> Floats:
    """Return the velocity's spread, in m/s, in the lulls between brisk turns of the arm, and infinity elsewhere.

    Such lulls are too short to show once tremor is smoothed away.
    """
    turning_mps = _LEVER_M * moving_rms(fused.gyro_radps, rate_hz, _LULL_S)
    hint_mps = np.maximum(turning_mps, _PER_ACCEL_S * moving_rms(fused.free_accel_mps2, rate_hz, _LULL_S))
    beside_mps = maximum_filter1d(turning_mps, round(_BESIDE_S * rate_hz))
    return np.where((beside_mps > _BRISK_MPS) & (hint_mps < _LULL_SHARE * beside_mps), 0.02 + hint_mps / 2, np.inf)
