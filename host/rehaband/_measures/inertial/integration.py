"""Velocity and position between two moments at which the velocity is known."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import cumulative_trapezoid

from .samples import Floats


def integral(values: Floats, rate_hz: float) -> Floats:
    return np.asarray(cumulative_trapezoid(values, dx=1 / rate_hz, axis=0, initial=0))


def pinned_velocity(
    accel_mps2: Floats, rate_hz: float, first_mps: ArrayLike = 0.0, last_mps: ArrayLike = 0.0
) -> Floats:
    """Whatever is amiss at the end is put down to a constant error in the acceleration."""
    velocity_mps = integral(accel_mps2, rate_hz) + np.asarray(first_mps)
    share = np.linspace(0, 1, len(accel_mps2))[:, None]
    return np.asarray(velocity_mps - share * (velocity_mps[-1] - np.asarray(last_mps)))
