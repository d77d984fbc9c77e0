"""The features of Lui's thesis. Only a model that uses them loads this."""

from micropython import const

from ..kernels import ZERO32, cells16, cells32, statistics
from ..kernels.frames import WIDTH
from ..kernels.statistics import describe
from ..kernels.thesis import longest_run, median_filter, scaled_square, strongest, transform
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
        self._smallest = cells16(longest // 5 + 2)
        self._bins = cells32(max(longest, _SMALLEST_FFT) + 2)
        self.values = cells32(7 * len(self._channels))

    def compute(self, frames: "array[int]", count: int) -> None:
        values, moments, smooth = self.values, self._moments, self._smooth
        smallest, bins, cosines = self._smallest, self._bins, self._cosines
        size = _SMALLEST_FFT
        while size < count:
            size <<= 1
        share = (size << 14) // (size + 2)  # by Parseval's theorem the bins of a periodogram sum to the variance
        at = 0
        for channel in self._channels:
            median_filter(frames, smooth, channel, WIDTH, count)
            describe(smooth, count, 0, 1, moments)
            mean = values[at] = moments[statistics.MEAN]
            spread = values[at + 1] = moments[statistics.SPREAD]
            spread -= ZERO32
            values[at + 2] = ZERO32 + longest_run(smooth, smallest, smallest, count)
            values[at + 3] = moments[statistics.ENERGY]
            transform(bins, bins, smooth, count, size, mean - ZERO32, spread + 1, cosines)
            values[at + 5] = ZERO32 + strongest(bins, bins, size, cosines)
            values[at + 4] = ZERO32 + scaled_square(spread + 1, 26, bins[0] // count)
            values[at + 6] = ZERO32 + scaled_square(spread, 24, share)
            at += 7
