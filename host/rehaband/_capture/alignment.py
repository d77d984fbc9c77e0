"""Converts a band's own time to the host's, going by when its frames arrive.

A frame can be late by any amount, but never early. So the line that runs just under the arrivals is the band's clock,
plus a least delay that two like bands share.
"""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import isotonic_regression

Floats = NDArray[np.float64]

_WINDOW_S = 60  # a line holds for this long; an IMU's rate drifts as it warms
_KNOT_S = 10
_SHORTEST_FOR_A_RATE_S = 1.5
_LARGEST_RATE_ERROR = 0.05


class ClockAlignment:
    """Collects one band's arrivals, and converts its sample times to the host's clock. All times are in seconds."""

    def __init__(self) -> None:
        self.is_erratic = False  # the arrivals fit no IMU's rate, so the band's own is kept
        self._arrivals: list[tuple[float, float]] = []

    def add_arrival(self, band_s: float, host_s: float) -> None:
        """Note that the sample which the band took at `band_s` had arrived by `host_s`."""
        self._arrivals.append((band_s, host_s))

    def to_host(self, t_s: Floats, restarts_s: Iterable[float] = ()) -> Floats:
        """Return the band's times `t_s` on the host's clock. They must rise, and end at an arrival.

        At each of `restarts_s` the band's time jumps by a guess, so the runs between them are aligned apart.
        """
        band_s, host_s = np.array(self._arrivals).T
        edges_s = [-np.inf, *sorted(restarts_s), np.inf]
        runs = [slice(*ends) for ends in pairwise(np.searchsorted(band_s, edges_s))]
        longest = max(runs, key=lambda run: run.stop - run.start)
        usual_slope = _slope(band_s[longest], host_s[longest], 1.0)
        self.is_erratic = abs(usual_slope - 1) > _LARGEST_RATE_ERROR
        times_s = np.empty(len(t_s))
        for run, (first, end) in zip(runs, pairwise(np.searchsorted(t_s, edges_s)), strict=True):
            if first < end:
                times_s[first:end] = self._in_run(t_s[first:end], band_s[run], host_s[run], usual_slope)
        return times_s

    def _in_run(self, t_s: Floats, band_s: Floats, host_s: Floats, usual_slope: float) -> Floats:
        if self.is_erratic:
            return np.asarray(t_s + np.min(host_s - band_s))
        knots_s = np.linspace(t_s[0], t_s[-1], 2 + int(np.ptp(t_s) / _KNOT_S))
        at_knots_s = []
        for knot_s in knots_s:
            from_s = min(max(knot_s - _WINDOW_S / 2, band_s[0]), band_s[-1] - _WINDOW_S)
            first, end = np.searchsorted(band_s, [from_s, from_s + _WINDOW_S])
            near = slice(first, end + 1)
            slope = _slope(band_s[near], host_s[near], usual_slope)
            slope = slope if abs(slope - 1) <= _LARGEST_RATE_ERROR else usual_slope  # a backlog came all at once
            at_knots_s.append(np.min(host_s[near] - slope * (band_s[near] - knot_s)))
        return np.asarray(np.interp(t_s, knots_s, at_knots_s))


def _slope(band_s: Floats, host_s: Floats, otherwise: float) -> float:
    return envelope_slope(band_s, host_s) if np.ptp(band_s) >= _SHORTEST_FOR_A_RATE_S else otherwise


def envelope_slope(x: Floats, y: Floats) -> float:
    """Return the slope of the line that lies under all points and is nearest to them in sum. x must rise.

    That is the edge of the lower convex hull at the mean x.
    """
    # The lower hull's slopes are the isotonic regression of the slopes between neighbours.
    slopes = isotonic_regression(np.diff(y) / np.diff(x), weights=np.diff(x)).x
    return float(slopes[np.searchsorted(x, x.mean()) - 1])
