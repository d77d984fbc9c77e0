"""Tracks a shank. In stance it turns about the ankle, so the sensor moves at rate x lever (Wu, equation 3.5).

The lever is the sensor's height above the ankle.
"""

from collections.abc import Sequence

import numpy as np

from ..inertial.integration import integral
from ..inertial.samples import Floats
from .drift import true_velocity
from .leg import horizontal_length
from .swings import Swings

LONGEST_LEVER_M = 0.5

_USUAL_LEVER_M = 0.2
_INFORMATIVE_RADPS = 0.1  # a stance in which the rate varies less says little about the lever
_OUTLYING_M = 0.08
_WOBBLE_S = 0.04  # smooths away the sensor's wobble on the flesh
_FLAT_S = 0.1  # the foot is flat for at least this long on either side of the calmest moment
_AT_REST_MPS = 0.04
_SWINGING_MPS = 100.0


def ankle_trajectory(swings: Swings, lever_m: float) -> Floats:
    """Return the ankle's position at each sample, in metres.

    The ankle never moves backwards, so it is at rest when it is slowest, which may not be when the shank is.
    """
    leg, near = swings.leg, swings.calm > 1 / 3
    speed_mps, rate_radps = _forward_motion(swings, lever_m, 0.06)
    ankle_mps = np.where(near, speed_mps - lever_m * rate_radps, _SWINGING_MPS)
    resting = np.exp(-np.square((ankle_mps - swings.least_in_stance(ankle_mps)) / _AT_REST_MPS))
    velocity_mps = true_velocity(
        leg, swings.stance_precision * swings.calm**2 * resting * near, lever_m * velocity_per_lever(swings)
    )
    return integral(velocity_mps, leg.rate_hz) - lever_m * swings.upright


def estimate_lever(walks: Sequence[Swings]) -> float:
    """Return the lever in metres: how much the sensor's speed varies in a stance, over how much the shank's rate does.

    Both are noisy, so a regression of one on the other would come out short.
    """
    spreads = [
        np.array([[_USUAL_LEVER_M], [1]]) * _INFORMATIVE_RADPS
    ]  # one vote for the usual, in case no stance tells
    for swings in walks:
        reach = swings.leg.count(_FLAT_S)
        windows = np.clip(swings.after[:-1, None] + np.arange(-reach, reach + 1), 0, len(swings.leg) - 1)
        spreads.append(_forward_motion(swings, _USUAL_LEVER_M, _WOBBLE_S)[:, windows].std(axis=2))
    speeds_mps, rates_radps = np.hstack(spreads) + 1e-9
    votes = rates_radps**2 / (rates_radps**2 + _INFORMATIVE_RADPS**2)
    levers_m = speeds_mps / rates_radps
    median_m = np.quantile(levers_m, 0.5, weights=votes, method="inverted_cdf")
    clipped_m = np.clip(levers_m, median_m - _OUTLYING_M, median_m + _OUTLYING_M)
    return min(float(np.average(clipped_m, weights=votes)), LONGEST_LEVER_M)


def velocity_per_lever(swings: Swings) -> Floats:
    """Return the velocity, in m/s, of a point one metre up the shank, if the ankle stands still."""
    return np.asarray(np.cross(swings.leg.spin_radps, swings.upright))


def _forward_motion(swings: Swings, lever_m: float, smoothing_s: float) -> Floats:
    """Return two rows: the sensor's speed in m/s and the shank's rate in rad/s, towards the next footfall.

    The drift is taken as straight from stance to stance, so that a wrong lever cannot bend it within one.
    """
    leg, stances, samples = swings.leg, np.union1d(swings.before, swings.after), np.arange(len(swings.leg))
    drift_mps = leg.velocity_mps - true_velocity(leg, swings.weights(12), lever_m * velocity_per_lever(swings))
    knots = leg.smoothed(drift_mps, 0.1)[stances]
    velocity_mps = leg.velocity_mps - np.column_stack([np.interp(samples, stances, axis) for axis in knots.T])
    moves_m = swings.moves_m(integral(velocity_mps, leg.rate_hz))
    ahead = moves_m[:, :2] / np.maximum(horizontal_length(moves_m), 1e-9)[:, None]
    ahead = ahead[np.minimum(np.searchsorted(swings.peak, samples), len(ahead) - 1)]
    return np.array(
        [
            (leg.smoothed(each[:, :2], smoothing_s) * ahead).sum(axis=1)
            for each in (velocity_mps, velocity_per_lever(swings))
        ]
    )
