"""Bins, scores and averages the two histograms of 5 s windows by distance, from a recording or a journal."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._band.summaries.progress import DOSHI_EDGES_CM, STEADY_EDGES_CM
from .._errors import RehabandError

Histogram = Sequence[float]


@dataclass(frozen=True)
class Scale:
    """A histogram's bins: where each starts, in cm (the last has no end), and the 0 to 100 points that it is worth."""

    edges_cm: tuple[int, ...]
    points: tuple[float, ...]

    def score(self, histogram: Histogram) -> float | None:
        """Return the mean points of a histogram's windows, or None if it has none. It may hold counts or shares."""
        shares = normalise(histogram)
        return None if shares is None else float(np.dot(shares, self.points))


def _ramp(edges: bytes, worthless_cm: int) -> Scale:
    """Return a scale whose points rise linearly from `worthless_cm` to the last edge. A bin is valued at its middle."""
    starts = np.array(list(edges), float)
    middles = np.append((starts[:-1] + starts[1:]) / 2, starts[-1])
    return Scale(tuple(edges), tuple(np.interp(middles, [worthless_cm, starts[-1]], [0, 100]).tolist()))


DOSHI = _ramp(DOSHI_EDGES_CM, 60)
STEADY = _ramp(STEADY_EDGES_CM, 0)


def normalise(histogram: Histogram) -> tuple[float, ...] | None:
    """Return a histogram as shares that add up to 1, or None if it is empty."""
    total = sum(histogram)
    return tuple(count / total for count in histogram) if total else None


def average(daily: Sequence[Histogram]) -> tuple[float, ...] | None:
    """Return the mean of the normalised histograms, so that a long day weighs no more. Empty days are left out."""
    shares = [day for day in map(normalise, daily) if day is not None]
    return tuple(np.mean(shares, axis=0).tolist()) if shares else None


def averages(daily: Sequence[Histogram], days: int) -> list[tuple[float, ...] | None]:
    """Return the average of the first `days` days, of the next `days`, and so on. The last may be of fewer.

    Doshi took 2 or 4.
    """
    if days < 1:
        raise RehabandError(f"Cannot average over {days} days. Give 1 or more; 2 and 4 are usual.")
    return [average(daily[first : first + days]) for first in range(0, len(daily), days)]
