"""Finds when the wearer walks, since the arm's swings would then pass for reaches."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, percentile_filter, uniform_filter1d

from ..inertial.attitude import UP
from ..inertial.samples import Flags, Floats
from ..inertial.stillness import moving_rms
from .velocity import Motion

_WINDOW_S = 5.0
_STEP_BAND_S = (0.04, 0.15)  # the widths of two Gaussians, between which lie about 1.5 to 4 Hz
_BOUNCE_MPS, _BOUNCE_SHARE = 0.05, 0.35
_LIKE_A_PENDULUM = 0.25  # a correlation


def walking(motion: Motion) -> Flags:
    """Return whether each sample is in a walk: the wrist bounces at the pace of steps, and swings like a pendulum.

    The mounting does not matter.
    """
    rate_hz, size = motion.rate_hz, round(_WINDOW_S * motion.rate_hz)

    def mean_product(one: Floats, other: Floats) -> Floats:
        return np.asarray(uniform_filter1d((one * other).sum(axis=1), size))

    rising_mps = gaussian_filter1d(motion.velocity_mps[:, 2:], _STEP_BAND_S[0] * rate_hz, axis=0)
    bounce_mps = rising_mps - gaussian_filter1d(rising_mps, _STEP_BAND_S[1] * rate_hz, axis=0)
    keeps_on = percentile_filter(moving_rms(bounce_mps, rate_hz, 0.5), 20, size) > _BOUNCE_MPS
    quick = mean_product(bounce_mps, bounce_mps) > _BOUNCE_SHARE**2 * mean_product(rising_mps, rising_mps)
    hung, moved = np.cross(motion.turning_radps, -UP), motion.velocity_mps
    most = np.sqrt(np.abs(mean_product(hung, hung) * mean_product(moved, moved)))
    swings = mean_product(hung, moved) > _LIKE_A_PENDULUM * most
    return np.asarray(maximum_filter1d(keeps_on & quick & swings, size // 2))  # the first and last steps too
