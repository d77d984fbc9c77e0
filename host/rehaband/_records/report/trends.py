"""Whether a daily figure has changed by more than its day-to-day noise."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import inf, sqrt
from statistics import fmean
from typing import Literal

import numpy as np
from scipy.special import stdtr

LEAST_DAYS = 7
CHANCE = 0.01
_LEAST_CHANGE = 0.05
_END_DAYS = 7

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
    """The least-squares slope, and the chance that noise alone gives one as steep either way."""
    x, y, count = np.array(days) - fmean(days), np.array(values) - fmean(values), len(days)
    slope = float(x @ y / (x @ x))
    noise = y - slope * x
    spread = float(noise @ noise)
    if spread <= 1e-12 * float(y @ y):
        return slope, 0.0 if slope else 1.0
    # Good and bad days come in runs, which hold less evidence than their length. Fitting a line hides 2/n of that.
    likeness = min(max(float(noise[1:] @ noise[:-1]) / spread + 2 / count, 0.0), 0.9)
    error = sqrt(spread / (count - 2) / float(x @ x) * (1 + likeness) / (1 - likeness))
    return slope, float(2 * stdtr(count - 2, -abs(slope) / error))
