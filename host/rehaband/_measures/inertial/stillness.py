"""Helps to find when a sensor is at rest. Only magnitudes are used, so its mounting does not matter."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from .samples import Flags, Floats


def moving_rms(vectors: Floats, rate_hz: float, window_s: float) -> Floats:
    """Return the root mean square of the vectors' lengths, in a window of `window_s` about each sample."""
    size = round(window_s * rate_hz) // 2 * 2 + 1
    squares = uniform_filter1d(np.square(vectors).sum(axis=1), size, mode="nearest")
    return np.asarray(np.sqrt(np.maximum(squares, 0)))


def periods(holds: Flags, fewest_samples: int = 1) -> list[tuple[int, int]]:
    """Return each run of True, as its first sample and the one after its last."""
    edges = np.flatnonzero(np.diff(holds, prepend=False, append=False)).reshape(-1, 2)
    return [(first, end) for first, end in edges.tolist() if end - first >= fewest_samples]
