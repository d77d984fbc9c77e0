"""Tracks a foot by zero-velocity updates."""

import numpy as np

from ..inertial.integration import integral
from ..inertial.samples import Floats
from .drift import drift, true_velocity
from .swings import Swings

_USUAL_OFFSET_M = 0.05


def foot_trajectory(swings: Swings) -> Floats:
    """Return the sensor's position at each sample, in metres.

    Even a flat foot rolls a little. What stands still is a point of the sole, whose offset from the sensor is fitted.
    """
    leg, weights = swings.leg, swings.weights(6)
    per_metre = np.cross(leg.spin_radps[:, :, None], leg.to_world, axis=1)  # a column for each axis of the offset
    terms = np.dstack([per_metre, leg.velocity_mps])
    products = np.einsum("n,nia,nib->ab", weights, terms, terms - drift(leg, weights, terms)[0])
    offset_m = np.linalg.solve(products[:3, :3] + np.eye(3) / _USUAL_OFFSET_M**2, products[:3, 3])
    return integral(true_velocity(leg, weights, per_metre @ offset_m), leg.rate_hz)
