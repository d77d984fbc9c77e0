"""Where reaches start and end, from the wrist's velocity."""

from itertools import pairwise

import numpy as np
from scipy.signal import find_peaks

from ..inertial.samples import Floats
from ..inertial.stillness import periods
from .velocity import Motion, Span

SHORTEST_M = 0.05

_MOVING_MPS = 0.02
_STOP_SHARE = 0.25  # of the lower of the peaks on either side
_ONSET_SHARE = 0.03  # of the peak
_HESITATION_S, _SAME_WAY = 0.5, np.cos(np.radians(45))
_LONGEST_S, _FURTHEST_M = 10.0, 1.6  # no arm sweeps further


def find_reaches(motion: Motion) -> list[Span]:
    """Each move of the hand from one stop to the next. A reversal or a sharp corner is a stop too."""
    speed_mps = np.linalg.norm(motion.steady_mps, axis=1)
    place_m = np.cumsum(motion.steady_mps, axis=0) / motion.rate_hz
    spans = _joined(_pushes(speed_mps), place_m, motion.rate_hz)
    exact_mps = np.linalg.norm(motion.velocity_mps, axis=1)
    return [
        _trimmed(exact_mps, first, last, speed_mps[first : last + 1].max())
        for first, last in spans
        if SHORTEST_M <= np.linalg.norm(place_m[first : last + 1] - place_m[first], axis=1).max() <= _FURTHEST_M
        and last - first <= _LONGEST_S * motion.rate_hz
        and _is_whole(speed_mps, first, last)
    ]


def _pushes(speed_mps: Floats) -> list[Span]:
    """From each stop to the next. On a logarithmic scale, a dip's prominence is its ratio to the peaks beside it."""
    spans: list[Span] = []
    for first, end in periods(speed_mps > _MOVING_MPS):
        dips, _ = find_peaks(-np.log(speed_mps[first:end]), prominence=-np.log(_STOP_SHARE))
        spans += pairwise([first, *(first + dips).tolist(), end - 1])
    return spans


def _joined(spans: list[Span], place_m: Floats, rate_hz: float) -> list[Span]:
    """A hand that hesitates and then goes on the same way is still making one reach."""
    joined: list[Span] = []
    for first, last in spans:
        if joined and first - joined[-1][1] <= _HESITATION_S * rate_hz:
            before, after = place_m[joined[-1][1]] - place_m[joined[-1][0]], place_m[last] - place_m[first]
            if before @ after > _SAME_WAY * np.linalg.norm(before) * np.linalg.norm(after):
                first = joined.pop()[0]
        joined.append((first, last))
    return joined


def _is_whole(speed_mps: Floats, first: int, last: int) -> bool:
    """Not cut short by the edge of the recording."""
    edges = [at for at in (first, last) if at in (0, len(speed_mps) - 1)]
    return bool((speed_mps[edges] < _STOP_SHARE * speed_mps[first : last + 1].max()).all())


def _trimmed(speed_mps: Floats, first: int, last: int, peak_mps: float) -> Span:
    """Steadying blurs the ends outwards."""
    moving = np.flatnonzero(speed_mps[first : last + 1] >= _ONSET_SHARE * peak_mps)
    return first + max(int(moving[0]) - 1, 0), min(first + int(moving[-1]) + 1, last)
