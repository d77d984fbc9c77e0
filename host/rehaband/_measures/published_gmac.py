"""Computes Balasubramanian's GMAC, with the settings that monalysa gives as his. It is the baseline for the band's."""

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from .._io.stream import RATE_HZ

_RAISED_DEG = 10
_LOWERED_DEG = -30
_HIGH_PASS_HZ = 0.01
_MOVING_G = 0.1


def published_gmac(accel_g: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Return whether each 50 Hz sample is arm use: the forearm was raised, is not yet lowered, and moves.

    The x axis must point to the hand.
    """
    gravity = _trailing_mean(accel_g, RATE_HZ)
    pitch_deg = np.degrees(np.arctan2(gravity[:, 0], np.hypot(gravity[:, 1], gravity[:, 2])))
    pitch_deg[0] = -90  # the detector starts switched off
    deciding = (pitch_deg > _RAISED_DEG) | (pitch_deg < _LOWERED_DEG)
    latest = np.maximum.accumulate(np.where(deciding, np.arange(len(deciding)), 0))
    high_pass = signal.butter(2, _HIGH_PASS_HZ, "highpass", fs=RATE_HZ, output="sos")
    movement_g = np.linalg.norm(signal.sosfilt(high_pass, accel_g, axis=0), axis=1)
    return np.asarray((pitch_deg[latest] > _RAISED_DEG) & (_trailing_mean(movement_g, RATE_HZ // 2) > _MOVING_G))


def _trailing_mean(values: NDArray[np.float64], samples: int) -> NDArray[np.float64]:
    return np.asarray(signal.lfilter(np.full(samples, 1 / samples), 1, values, axis=0))
