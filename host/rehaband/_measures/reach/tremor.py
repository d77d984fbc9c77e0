"""Smooths tremor out of a movement."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..inertial.samples import Floats

_WIDTH_S = 0.12  # a Gaussian this wide passes 1 % at 4 Hz, and does not ring
_FADE_S = 0.8


def without_tremor(vectors: Floats, rate_hz: float, width_s: float = _WIDTH_S) -> Floats:
    """Return the vectors smoothed by a Gaussian with a standard deviation of `width_s`.

    The samples fade in and out, since a tremor that is cut off short would get through.
    """
    number = np.arange(1, len(vectors) + 1)[:, None]
    weights = np.sin(np.pi / 2 * np.minimum(np.minimum(number, number[::-1]) / (_FADE_S * rate_hz), 1)) ** 2
    sums, totals = (
        gaussian_filter1d(one, width_s * rate_hz, axis=0, mode="constant") for one in (weights * vectors, weights)
    )
    return np.asarray(sums / totals)
