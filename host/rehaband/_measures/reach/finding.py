"""Finds where reaches start and end, from the wrist's velocity."""

from collections import Counter
from itertools import pairwise

import numpy as np
from scipy.ndimage import minimum_filter1d
from scipy.signal import find_peaks

from ..inertial.integration import integral
from ..inertial.samples import Floats, Span
from ..inertial.stillness import periods
from .velocity import Motion
from .walking import walking

SHORTEST_M = 0.05

_MOVING_MPS = 0.02
_DIP_SHARE, _STOP_SHARE = 0.6, 0.25  # of the lower of the peaks on either side
_ONSET_SHARE = 0.03  # of the peak
_HESITATION_S, _SAME_WAY = 0.5, np.cos(np.radians(45))
_LONGEST_S, _FURTHEST_M = 10.0, 1.6  # no arm sweeps further
_MOST_UNCERTAIN = 0.6  # of the mean speed


def find_reaches(motion: Motion, left_out: Counter[str]) -> list[Span]:
    """Return each move of the hand from one stop to the next. A reversal or a sharp corner is a stop too.

    Moves that are no reach, or cannot be measured, are counted in `left_out` by their reason.
    """
    speed_mps, exact_mps = (np.linalg.norm(one, axis=1) for one in (motion.steady_mps, motion.velocity_mps))
    position_m = integral(motion.steady_mps, motion.rate_hz)
    walks, reaches = walking(motion), []
    for first, last in _joined(_pushes(speed_mps, exact_mps, motion.rate_hz), position_m, motion.rate_hz):
        rows = slice(first, last + 1)
        furthest_m = np.linalg.norm(position_m[rows] - position_m[first], axis=1).max()
        if furthest_m < SHORTEST_M:
            continue
        if walks[rows].any():
            left_out["in walking"] += 1
        elif not _is_whole(exact_mps, first, last):
            left_out["cut short by a gap or an end of the recording"] += 1
        elif last - first > _LONGEST_S * motion.rate_hz or furthest_m > _FURTHEST_M:
            left_out["too long for a reach"] += 1
        elif motion.uncertainty_mps[rows].mean() > _MOST_UNCERTAIN * speed_mps[rows].mean():
            left_out["too faint to tell from the sensor's drift"] += 1
        else:
            reaches.append(_trimmed(exact_mps, first, last, speed_mps[rows].max()))
    return reaches


def _pushes(speed_mps: Floats, exact_mps: Floats, rate_hz: float) -> list[Span]:
    """Return the spans from each stop to the next.

    A stop is a deep dip in speed. On a logarithmic scale, a dip's prominence is its ratio to the peaks beside it.
    """
    spans: list[Span] = []
    # Steadying half fills the dip of a quick reversal, so its depth is taken from the exact speed too.
    lowest_mps = np.minimum(speed_mps, minimum_filter1d(exact_mps, round(0.05 * rate_hz) * 2 + 1))
    for first, end in periods(speed_mps > _MOVING_MPS):
        dips, about = find_peaks(-np.log(speed_mps[first:end]), prominence=-np.log(_DIP_SHARE))
        dips += first
        stops = dips[lowest_mps[dips] < _STOP_SHARE * speed_mps[dips] * np.exp(about["prominences"])]
        spans += pairwise([first, *stops.tolist(), end - 1])
    return spans


def _joined(spans: list[Span], position_m: Floats, rate_hz: float) -> list[Span]:
    """Join the spans where the hand hesitates and then goes on the same way, which is still one reach."""
    joined: list[Span] = []
    for first, last in spans:
        if joined and first - joined[-1][1] <= _HESITATION_S * rate_hz:
            before, after = position_m[joined[-1][1]] - position_m[joined[-1][0]], position_m[last] - position_m[first]
            if before @ after > _SAME_WAY * np.linalg.norm(before) * np.linalg.norm(after):
                first = joined.pop()[0]
        joined.append((first, last))
    return joined


def _is_whole(speed_mps: Floats, first: int, last: int) -> bool:
    """Return whether a move is not cut short by an end of the stretch."""
    edges = [at for at in (first, last) if at in (0, len(speed_mps) - 1)]
    return bool((speed_mps[edges] < _STOP_SHARE * speed_mps[first : last + 1].max()).all())


def _trimmed(speed_mps: Floats, first: int, last: int, peak_mps: float) -> Span:
    """Return a move's span by its unsmoothed speed, since smoothing blurs the ends outwards."""
    moving = np.flatnonzero(speed_mps[first : last + 1] >= _ONSET_SHARE * peak_mps)
    return first + max(int(moving[0]) - 1, 0), min(first + int(moving[-1]) + 1, last)
