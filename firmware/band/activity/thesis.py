"""The features of Lui's thesis. Only a model that uses them loads this."""

from micropython import const

from ..kernels import ZERO32, cells16, cells32, statistics, thesis
from ..kernels.frames import WIDTH
from .features import cosine_table

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from .model import Groups

_SMALLEST_FFT = const(64)


class ThesisFeatures:
    """Lui's seven figures of each median-filtered channel."""

    def __init__(self, groups: "Groups", longest: int) -> None:
        self._channels = groups[0][0]
        self._moments = cells32(statistics.MOMENTS)
        self._cosines = cosine_table()
        self._smooth = cells16(longest)
        self._series = cells16(longest)
        self._bins = cells32(2 * max(longest, _SMALLEST_FFT))
        self.values = cells32(7 * len(self._channels))

    def compute(self, frames: "array[int]", count: int) -> None:
        values, moments, smooth = self.values, self._moments, self._smooth
        size = _SMALLEST_FFT
        while size < count:
            size <<= 1
        at = 0
        for channel in self._channels:
            thesis.median_filter(frames, channel, WIDTH, count, smooth)
            statistics.describe(smooth, 0, 1, count, moments)
            mean = moments[statistics.MEAN] - ZERO32
            spread = moments[statistics.SPREAD] - ZERO32
            values[at] = moments[statistics.MEAN]
            values[at + 1] = moments[statistics.SPREAD]
            values[at + 2] = ZERO32 + thesis.longest_run(smooth, count, self._series)
            values[at + 3] = ZERO32 + thesis.energy(smooth, count)
            statistics.standardise(smooth, 0, 1, count, mean, spread + 1, self._series, 0)
            thesis.transform(self._series, count, size, self._cosines, self._bins)
            peak = thesis.strongest(self._bins, size)
            values[at + 4] = ZERO32 + thesis.scaled_square(spread + 1, self._bins[0] // count, 26)
            values[at + 5] = ZERO32 + peak * (256 // size)
            # By Parseval's theorem the bins of a periodogram sum to the variance.
            values[at + 6] = ZERO32 + thesis.scaled_square(spread, (size << 14) // (size + 2), 24)
            at += 7
