"""A window of frames in, a feature vector out. docs/recognition.md defines each figure."""

from array import array

from micropython import const

from ..kernels import ZERO16, ZERO32, cells16, cells32, statistics
from ..kernels.arithmetic import root
from ..kernels.frames import WIDTH
from ..kernels.statistics import STRIDE, correlate, describe, standardise

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .model import Groups

# fmt: off
_QUARTER_COSINE = (
    4096, 4095, 4091, 4085, 4076, 4065, 4052, 4036, 4017, 3996, 3973, 3948, 3920, 3889, 3857, 3822, 3784,
    3745, 3703, 3659, 3612, 3564, 3513, 3461, 3406, 3349, 3290, 3229, 3166, 3102, 3035, 2967, 2896, 2824,
    2751, 2675, 2598, 2520, 2440, 2359, 2276, 2191, 2106, 2019, 1931, 1842, 1751, 1660, 1567, 1474, 1380,
    1285, 1189, 1092, 995, 897, 799, 700, 601, 501, 401, 301, 201, 101, 0,
)
# fmt: on
_NOISE_FLOOR = const(40 << 4)  # 0.01 g, 2.4 deg/s or 0.25 C: a spread below it has no shape worth describing


def cosine_table() -> "array[int]":
    table = cells16(257)
    for step, value in enumerate(_QUARTER_COSINE):
        table[step] = table[256 - step] = ZERO16 + value
        table[128 - step] = table[128 + step] = ZERO16 - value
    return table


class DefaultFeatures:
    """For each group of channels: every channel's figures, then the correlations of its pairs."""

    def __init__(self, groups: "Groups", longest: int) -> None:
        self._groups = groups
        self._moments = cells32(statistics.MOMENTS)
        features = most_series = 0
        for channels, orders, paired in groups:
            features += len(channels) * (10 + 2 * orders + (len(channels) - 1) * paired) // 2
            most_series = max(most_series, len(channels) + orders)
            if orders:
                from ..kernels.cosines import write_basis

                self._write_basis, self._cosines = write_basis, cosine_table()
        self._series = cells16((longest + STRIDE) * most_series + STRIDE)
        self.values = cells32(features)

    def compute(self, frames: "array[int]", count: int) -> None:
        values, moments, series = self.values, self._moments, self._series
        norm, length = root(count << 22), (count // STRIDE + 1) * STRIDE
        at = 0
        for channels, orders, paired in self._groups:
            if orders:
                self._write_basis(series, self._cosines, orders, count, norm, length)
            first = row = orders * length
            for channel in channels:
                describe(frames, count, channel, WIDTH, moments)
                mean = values[at] = moments[statistics.MEAN]
                spread = moments[statistics.SPREAD] - ZERO32
                values[at + 1] = ZERO32 + root(spread << 10)
                values[at + 2] = moments[statistics.LOWEST]
                values[at + 3] = moments[statistics.HIGHEST]
                values[at + 4] = ZERO32 + standardise(
                    frames, series, channel, WIDTH, count, norm, mean - ZERO32, spread + _NOISE_FLOOR, row
                )
                at += 5
                if orders:
                    correlate(series, series, row, 0, length, values, at, at + orders)
                    at += orders
                row += length
            others = len(channels) - 1 if paired else 0
            while others:
                correlate(series, series, first, first + length, length, values, at, at + others)
                at += others
                first += length
                others -= 1
