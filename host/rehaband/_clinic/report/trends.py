"""Tests whether a daily figure has changed by more than its day-to-day noise."""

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
ALPHA = 0.01
_LEAST_CHANGE = 0.05  # of the larger mean
_END_DAYS = 7  # the most that are averaged at each end
_LEAST_STEP_DAYS = 3  # on each side of a step

Series = Mapping[int, float]  # by day, in order
Verdict = Literal["up", "down", "flat", "early", "wear"]


@dataclass(frozen=True)
class Trend:
    """A verdict on a series, with `before` and `after`, the means of the `first` and the `last` days judged.

    "early" is too few days, and "wear" a change that the hours of wear could explain.
    """

    verdict: Verdict
    first: list[int]
    last: list[int]
    before: float
    after: float

    @property
    def is_change(self) -> bool:
        return self.verdict in ("up", "down")


def find_trend(series: Series, breaks: Sequence[int] = (), alpha: float = ALPHA) -> Trend | None:
    """Judge a series at the significance level `alpha`, or return None if it is empty.

    `breaks` are days, such as of a new model, across which values are never compared. The latest part with enough days
    is judged.
    """
    if not series:
        return None
    parts = [[day for day in series if start < day < end] for start, end in pairwise([-inf, *breaks, inf])]
    days = next((one for one in reversed(parts) if len(one) >= LEAST_DAYS), None)
    if days is None:
        days = next((one for one in reversed(parts) if one), list(series))
        mean = fmean(series[day] for day in days)
        return Trend("early", days, days, mean, mean)
    count = min(_END_DAYS, len(days) // 2)
    first, last = days[:count], days[-count:]
    before, after = (fmean(series[day] for day in end) for end in (first, last))
    slope, p_value = _fit(days, [series[day] for day in days])
    change = after - before
    is_change = p_value < alpha and slope * change > 0 and abs(change) >= _LEAST_CHANGE * max(before, after)
    return Trend(("up" if change > 0 else "down") if is_change else "flat", first, last, before, after)


def _fit(days: Sequence[int], values: Sequence[float]) -> tuple[float, float]:
    """Regress the values on each shape of change, and return the slope and adjusted p-value of the clearest."""
    count, y = len(days), np.array(values) - fmean(values)
    if not y.any():
        return 0.0, 1.0
    shapes, shares = _shapes(days)
    shapes -= shapes.mean(axis=1, keepdims=True)
    shape_squares = (shapes**2).sum(axis=1)
    slopes = shapes @ y / shape_squares
    residuals = y - slopes[:, None] * shapes
    residual_squares = (residuals**2).sum(axis=1) + 1e-12 * (y @ y)
    # Good and bad days come in runs, which hold less evidence than their length. Fitting hides about 2/n of that.
    lagged = (residuals[:, 1:] * residuals[:, :-1]).sum(axis=1)
    autocorrelation = np.clip(lagged / residual_squares + 2 / count, 0, 0.9)
    errors = np.sqrt(residual_squares / (count - 2) / shape_squares * (1 + autocorrelation) / (1 - autocorrelation))
    p_values = 2 * stdtr(count - 2, -np.abs(slopes) / errors) / shares
    return float(slopes[p_values.argmin()]), float(p_values.min())


def _shapes(days: Sequence[int]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Make the shapes of change to test, as rows, and each one's share of alpha (a weighted Bonferroni correction).

    They are a line, an early rise, a late rise and each possible step. A line alone would take a sudden fall for noise.
    """
    x, order = (np.array(days) - days[0]) / (days[-1] - days[0]), np.arange(len(days))
    steps = order >= order[_LEAST_STEP_DAYS : 1 - _LEAST_STEP_DAYS, None]
    shares = [0.7, 0.1, 0.1, *[0.1 / len(steps)] * len(steps)]
    return np.vstack([x, -np.exp(-4 * x), np.exp(4 * x), steps]), np.array(shares)
