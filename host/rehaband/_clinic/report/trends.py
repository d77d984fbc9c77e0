"""Whether a daily figure has changed by more than its day-to-day noise."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import inf
from statistics import fmean
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtr

LEAST_DAYS = 7
CHANCE = 0.01
_LEAST_CHANGE = 0.05
_END_DAYS = 7
_LEAST_STEP_DAYS = 3

Series = Mapping[int, float]  # by day, in order
Verdict = Literal["up", "down", "flat", "early", "wear"]


@dataclass(frozen=True)
class Trend:
    """`before` and `after` are the means of the `first` and the `last` days among those judged.

    "early" is too few days, and "wear" a change that the hours of wear could explain.
    """

    verdict: Verdict
    first: list[int]
    last: list[int]
    before: float
    after: float

    @property
    def is_claimed(self) -> bool:
        return self.verdict in ("up", "down")


def find_trend(series: Series, breaks: Sequence[int] = (), chance: float = CHANCE) -> Trend | None:
    """None for an empty series. Days either side of a break are never compared."""
    if not series:
        return None
    stretches = [[day for day in series if start < day < end] for start, end in pairwise([-inf, *breaks, inf])]
    days = next((one for one in reversed(stretches) if len(one) >= LEAST_DAYS), None)
    if days is None:
        days = next((one for one in reversed(stretches) if one), list(series))
        mean = fmean(series[day] for day in days)
        return Trend("early", days, days, mean, mean)
    count = min(_END_DAYS, len(days) // 2)
    first, last = days[:count], days[-count:]
    before, after = (fmean(series[day] for day in end) for end in (first, last))
    slope, by_noise = _fit(days, [series[day] for day in days])
    change = after - before
    real = by_noise < chance and slope * change > 0 and abs(change) >= _LEAST_CHANGE * max(before, after)
    return Trend(("up" if change > 0 else "down") if real else "flat", first, last, before, after)


def _fit(days: Sequence[int], values: Sequence[float]) -> tuple[float, float]:
    """Which way the clearest shape of change goes, and the chance that noise alone shows one as clearly."""
    count, y = len(days), np.array(values) - fmean(values)
    if not y.any():
        return 0.0, 1.0
    shapes, shares = _shapes(days)
    shapes -= shapes.mean(axis=1, keepdims=True)
    sizes = (shapes**2).sum(axis=1)
    slopes = shapes @ y / sizes
    noise = y - slopes[:, None] * shapes
    spread = (noise**2).sum(axis=1) + 1e-12 * (y @ y)
    # Good and bad days come in runs, which hold less evidence than their length. Fitting hides about 2/n of that.
    likeness = np.clip((noise[:, 1:] * noise[:, :-1]).sum(axis=1) / spread + 2 / count, 0, 0.9)
    errors = np.sqrt(spread / (count - 2) / sizes * (1 + likeness) / (1 - likeness))
    chances = 2 * stdtr(count - 2, -np.abs(slopes) / errors) / shares
    return float(slopes[chances.argmin()]), float(chances.min())


def _shapes(days: Sequence[int]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """A line, an early rise, a late rise and each possible step; and each one's share of the chance allowed.

    A line alone would take a sudden fall for noise.
    """
    x, order = (np.array(days) - days[0]) / (days[-1] - days[0]), np.arange(len(days))
    steps = order >= order[_LEAST_STEP_DAYS : 1 - _LEAST_STEP_DAYS, None]
    shares = [0.7, 0.1, 0.1, *[0.1 / len(steps)] * len(steps)]
    return np.vstack([x, -np.exp(-4 * x), np.exp(4 * x), steps]), np.array(shares)
