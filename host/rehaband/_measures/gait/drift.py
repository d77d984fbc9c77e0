"""Estimates the drift of an integrated velocity, from the moments at which the true velocity is known.

The drift's slope is an offset in the acceleration, mostly gravity let in by a wrong tilt. The offset wanders, and the
drift also jumps at jolts. The least-squares answer is that of a Kalman smoother, but takes one banded solve.
"""

import numpy as np
from scipy.constants import g as GRAVITY_MPS2
from scipy.linalg import solveh_banded

from ..inertial.attitude import UP
from ..inertial.samples import Floats
from .leg import Leg

# Next to nothing, but enough to keep the equations solvable with one stance, or none.
_DRIFT_PRECISION, _OFFSET_PRECISION = 1e-6, 1e-3


def drift(leg: Leg, weights: Floats, seen_mps: Floats) -> tuple[Floats, Floats]:
    """Return the drift in m/s and its slope in m/s2. `seen_mps` is the drift plus noise of variance 1 / `weights`."""
    count, step_s = len(leg), 1 / leg.rate_hz
    drift_precision, steady = 1 / leg.velocity_variance[1:], 1 / leg.offset_variance[1:]
    bands = np.zeros((3, count, 2))  # the unknowns alternate: drift, slope
    bands[0, :, 0], bands[0, :, 1] = weights + _DRIFT_PRECISION, _OFFSET_PRECISION
    bands[0, :-1] += np.column_stack([drift_precision, steady + drift_precision * step_s**2])
    bands[0, 1:] += np.column_stack([drift_precision, steady])
    bands[1, :-1] = np.column_stack([drift_precision, -drift_precision]) * step_s
    bands[2, :-1] = -np.column_stack([drift_precision, steady])
    known = np.zeros((2 * count, seen_mps[0].size))
    known[::2] = weights[:, None] * seen_mps.reshape(count, -1)
    solved = solveh_banded(bands.reshape(3, -1), known, lower=True, overwrite_ab=True, overwrite_b=True)
    return solved[::2].reshape(seen_mps.shape), solved[1::2].reshape(seen_mps.shape)


def true_velocity(leg: Leg, weights: Floats, stance_mps: Floats | float = 0.0) -> Floats:
    """Return the sensor's velocity in m/s, given that it is `stance_mps` wherever the `weights` are high."""
    drift_mps, offset_mps2 = drift(leg, weights, leg.velocity_mps - stance_mps)
    velocity_mps = leg.velocity_mps - drift_mps
    # The tilt that let gravity in has also tilted the movement.
    return np.asarray(velocity_mps + np.cross(np.cross(offset_mps2 / GRAVITY_MPS2, UP), velocity_mps))
