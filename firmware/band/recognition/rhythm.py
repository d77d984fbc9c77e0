"""The period of vigorous movement, in which impacts and a flailing arm can hide the strokes."""

from micropython import const

from ..kernels import ZERO32, cells32, wipe
from ..kernels.path import VIGOROUS
from ..kernels.rhythm import FILTERS, KEPT, LAGS, SIGNALS, add_signals, correlate, find_period, repeat_length

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

_IMPACT = const(8192)  # a peak push of 0.5 g; with none so hard, the strokes are plain enough
_FEWEST_PERIODS = const(2)


class Rhythm:
    """Follows the path's points, which come once a frame while the movement is vigorous."""

    def __init__(self) -> None:
        self._signals = bytearray(KEPT * SIGNALS)
        self._filters = cells32(FILTERS)
        self._sums = cells32(LAGS)
        self._newest = 0
        self._since = 0  # the point at which the movement became vigorous, or 0
        self._last_impact = 0

    def add_point(self, history: "array[int]", point: int, peak_push: int) -> None:
        """Take the frames' history at a new point, and the path's `peak_push`."""
        add_signals(self._filters, history, self._signals, point)
        self._newest = point
        if point == 1 or peak_push < VIGOROUS:
            self._since = self._last_impact = 0
        else:
            self._correlate()
        if peak_push >= _IMPACT:
            self._last_impact = point

    def _correlate(self) -> None:
        if not self._since:
            wipe(self._sums, ZERO32)
            self._since = self._newest
        correlate(self._signals, self._signals, self._signals, self._sums, self._newest, min(self._newest, LAGS))

    def period(self) -> int:
        """Return the period in points, or 0 if the movement has none or is gentle."""
        if not self._last_impact or self._newest - self._last_impact > LAGS:
            return 0
        period = find_period(self._sums)
        return period if self._newest - self._since >= _FEWEST_PERIODS * period else 0

    def oldest(self) -> int:
        """Return the oldest point whose signals are still kept."""
        return max(1, self._newest - KEPT + 1)

    def repeat_length(self, point: int, period: int) -> int:
        """Return for how many points the movement after `point` repeats that before it, or 0 if it does not."""
        signals = self._signals
        return repeat_length(signals, signals, signals, point, period, self.oldest(), self._newest)
