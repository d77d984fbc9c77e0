"""Integrates evenly spaced samples."""

import numpy as np
from scipy.integrate import cumulative_trapezoid

from .samples import Floats


def integral(values: Floats, rate_hz: float) -> Floats:
    """Return the running integral over time in seconds, from zero, by the trapezium rule."""
    return np.asarray(cumulative_trapezoid(values, dx=1 / rate_hz, axis=0, initial=0))
