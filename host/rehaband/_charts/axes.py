"""Places values in a chart. Positions are percentages, so a chart fits any width while its text keeps its size."""

from collections.abc import Iterable
from math import ceil, floor, log10

_DENSE_SLOTS = 100  # from here on, the gap between bars would be under a pixel
_LEAST_FLOATING_SPAN = 0.3  # of the highest value: a tighter scale would make noise look like change


class Axes:
    """An x axis of equal `slots`, such as days, and a y axis in round steps that holds all the `values`.

    The y axis starts at zero, as bars need, unless it is `floating`. `step` overrides the distance between its ticks.
    """

    def __init__(self, slots: int, values: Iterable[float], floating: bool = False, step: float | None = None) -> None:
        values = list(values) or [0]
        low, high = min(values), max(values) or 1
        margin = max(0.0, _LEAST_FLOATING_SPAN * high - (high - low)) / 2
        low, high = (max(0.0, low - margin), high + margin) if floating else (0, high)
        step = step or _round_step((high - low) / (3 if floating else 4))
        step = max(step, 1) if all(isinstance(value, int) for value in values) else step
        self.ticks = [round(step * at, 9) for at in range(floor(low / step), ceil(high / step - 1e-9) + 1)]
        self.slots = slots
        self.is_dense = slots >= _DENSE_SLOTS
        self.bar_width = (100 if self.is_dense else 72) / slots
        self.dot_radius_px = 1.7 if self.is_dense else 2.4 if slots > 31 else 3.5

    def x(self, slot: float) -> float:
        """The middle of a slot, from the chart's left edge. Slots count from 0."""
        return 100 * (slot + 0.5) / self.slots

    def y(self, value: float) -> float:
        """The position of a value, down from the chart's top edge."""
        return self.height(self.ticks[-1] - value)

    def height(self, value: float) -> float:
        return 100 * value / (self.ticks[-1] - self.ticks[0])

    def slot_numbers(self) -> dict[int, int]:
        """Labels for an x axis that counts from 0: up to eight, at a round interval."""
        return {slot: slot for slot in range(0, self.slots, ceil(_round_step(self.slots / 8)))}


def _round_step(least: float) -> float:
    """The smallest of 1, 2 or 5 times a power of ten that is at least `least`."""
    decade: float = 10 ** floor(log10(least))
    return next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least)
