"""Where things go in a chart. Positions are percentages, so a chart fits any width while its text keeps its size."""

from collections.abc import Iterable, Sequence
from datetime import date
from math import ceil, floor, log10

_LEAST_SLOTS = 7
_DATE_STEPS = (1, 2, 3, 7, 14, 28, 56, 91)


class Frame:
    """`slots` columns, and a scale in round steps that holds the values.

    Bars start from zero. A `floating` scale for dots need not, but is never so tight that noise looks like change.
    """

    def __init__(self, slots: int, values: Iterable[float], floating: bool = False, step: float | None = None) -> None:
        values = list(values) or [0]
        low, high = min(values), max(values) or 1
        margin = max(0.0, 0.3 * high - (high - low)) / 2
        low, high = (max(0.0, low - margin), high + margin) if floating else (0, high)
        step = step or _round_step((high - low) / (3 if floating else 4))
        step = max(step, 1) if all(isinstance(value, int) for value in values) else step
        self.ticks = [round(step * at, 9) for at in range(floor(low / step), ceil(high / step - 1e-9) + 1)]
        self.slots = max(slots, _LEAST_SLOTS)
        self.is_dense = self.slots >= 100
        self.bar_width = (100 if self.is_dense else 72) / self.slots
        self.radius = 1.7 if self.is_dense else 2.4 if self.slots > 31 else 3.5

    def middle(self, slot: float) -> float:
        return 100 * (slot + 0.5) / self.slots

    def left(self, slot: float) -> float:
        return self.middle(slot) - self.bar_width / 2

    def y(self, value: float) -> float:
        return 100 * (self.ticks[-1] - value) / (self.ticks[-1] - self.ticks[0])

    def height(self, value: float) -> float:
        return 100 * value / (self.ticks[-1] - self.ticks[0])


def date_ticks(dates: Sequence[date], most: int) -> range:
    """The days to name: at most so many, at a round interval, and clear of the chart's right edge."""
    slots = max(len(dates), _LEAST_SLOTS)
    step = next((step for step in _DATE_STEPS if slots <= step * most), ceil(slots / most))
    return range(0, min(len(dates), ceil(slots * 0.96)), step)


def _round_step(least: float) -> float:
    decade: float = 10 ** floor(log10(least))
    return next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least)
