"""A shank's track. In stance it turns about the ankle, so the sensor moves at rate x lever (Wu, equation 3.5)."""

from collections.abc import Sequence

import numpy as np

from ..inertial.integration import integral
from ..inertial.samples import Floats
from .drift import true_velocity
from .leg import level_length
from .swings import Swings

USUAL_LEVER_M = 0.2
LONGEST_LEVER_M = 0.5

_WOBBLE_S = 0.04  # smooths away the sensor's wobble on the flesh
_FLAT_S = 0.1  # the foot is flat for at least this long on either side of the calmest moment
_AT_REST_MPS = 0.04


def ankle_track(swings: Swings, lever_m: float) -> Floats:
    """The ankle never moves backwards, so it is at rest when it is slowest, which may not be when the shank is."""
    leg, stance_mps = swings.leg, lever_m * sweep(swings)
    ankle_mps = _forward(swings, leg.smoothed(_first_velocity(swings) - stance_mps, 0.06))
    ankle_mps = np.where(swings.calm > 1 / 3, ankle_mps, 100.0)
    resting = np.exp(-np.square((ankle_mps - swings.least_in_stance(ankle_mps)) / _AT_REST_MPS))
    weights = swings.trust * swings.calm**2 * resting * (swings.calm > 1 / 3)
    return integral(true_velocity(leg, weights, stance_mps), leg.rate_hz) - lever_m * swings.upright


def estimate_lever(walks: Sequence[Swings]) -> float:
    """How much the sensor's speed varies within a stance, over how much the shank's rate does.

    Both are noisy, so a regression of one on the other would come out short.
    """
    rate_squares = 0.01  # a few strides' worth at the slowest: it decides only if the shank turns evenly
    speed_squares = rate_squares * USUAL_LEVER_M**2
    for swings in walks:
        leg, reach = swings.leg, swings.leg.count(_FLAT_S)
        windows = np.clip(swings.after[:-1, None] + np.arange(-reach, reach + 1), 0, len(leg) - 1)
        speeds, rates = (
            _forward(swings, leg.smoothed(values, _WOBBLE_S))[windows].var(axis=1).sum()
            for values in (_first_velocity(swings), sweep(swings))
        )
        speed_squares, rate_squares = speed_squares + speeds, rate_squares + rates
    return min(float(np.sqrt(speed_squares / rate_squares)), LONGEST_LEVER_M)


def sweep(swings: Swings) -> Floats:
    """The velocity of a point one metre up the shank, if the ankle stands still."""
    return np.asarray(np.cross(swings.leg.spin_radps, swings.upright))


def _first_velocity(swings: Swings) -> Floats:
    """Its drift is taken as straight from stance to stance, so that the guessed lever cannot bend it within one."""
    leg, stances = swings.leg, np.union1d(swings.before, swings.after)
    drift_mps = leg.velocity_mps - true_velocity(leg, swings.weights(12), USUAL_LEVER_M * sweep(swings))
    knots = leg.smoothed(drift_mps, 0.1)[stances]
    return leg.velocity_mps - np.column_stack([np.interp(np.arange(len(leg)), stances, axis) for axis in knots.T])


def _forward(swings: Swings, vectors: Floats) -> Floats:
    """Each vector's part along the next swing."""
    moves_m = swings.moves_m(integral(_first_velocity(swings), swings.leg.rate_hz))
    ahead = moves_m[:, :2] / np.maximum(level_length(moves_m), 1e-9)[:, None]
    following = np.minimum(np.searchsorted(swings.peak, np.arange(len(vectors))), len(ahead) - 1)
    return np.asarray((vectors[:, :2] * ahead[following]).sum(axis=1))
