"""Computes SPARC, the spectral arc length of Balasubramanian and colleagues, with their usual settings."""

import numpy as np

from ..inertial.samples import Floats

_HIGHEST_HZ = 10.0
_LEAST_SHARE = 0.05  # of the spectrum's peak
_PADDING_DOUBLINGS = 4


def sparc(speed_mps: Floats, rate_hz: float) -> float:
    """Return a move's smoothness: about -1.4 for one smooth push, and lower the more it halts.

    The speed must not be zero throughout.
    """
    size = 1 << (len(speed_mps) - 1).bit_length() + _PADDING_DOUBLINGS
    spectrum = np.abs(np.fft.rfft(speed_mps, size))[np.fft.rfftfreq(size, 1 / rate_hz) <= _HIGHEST_HZ]
    spectrum /= spectrum[0]  # the peak, since a speed is never negative
    last = np.flatnonzero(spectrum >= _LEAST_SHARE)[-1]
    return -float(np.hypot(1 / last, np.diff(spectrum[: last + 1])).sum())
