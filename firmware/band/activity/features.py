"""A window of frames in, a feature vector out. docs/recognition.md defines each figure."""

from array import array

from micropython import const

from ..kernels import ZERO16, ZERO32, cells16, cells32, statistics
from ..kernels.arithmetic import root
from ..kernels.frames import WIDTH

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
        self._cosines = cosine_table()
        self._series = cells16(longest * max(len(channels) + orders for channels, orders, _ in groups))
        self.values = cells32(
            sum(
                len(channels) * (5 + orders) + (len(channels) * (len(channels) - 1) // 2 if paired else 0)
                for channels, orders, paired in groups
            )
        )

    def compute(self, frames: "array[int]", count: int) -> None:
        values, moments, series = self.values, self._moments, self._series
        at = 0
        for channels, orders, paired in self._groups:
            statistics.cosine_basis(self._cosines, orders, count, series)
            first = orders * count
            row = first
            for channel in channels:
                statistics.describe(frames, channel, WIDTH, count, moments)
                mean = moments[statistics.MEAN] - ZERO32
                spread = moments[statistics.SPREAD] - ZERO32
                values[at] = moments[statistics.MEAN]
                values[at + 1] = ZERO32 + root(spread << 10)
                values[at + 2] = moments[statistics.LOWEST]
                values[at + 3] = moments[statistics.HIGHEST]
                values[at + 4] = ZERO32 + statistics.standardise(
                    frames, channel, WIDTH, count, mean, spread + _NOISE_FLOOR, series, row
                )
                if orders:
                    statistics.correlate(series, row, 0, orders, count, values, at + 5)
                at += 5 + orders
                row += count
            others = len(channels) - 1 if paired else 0
            while others:
                statistics.correlate(series, first, first + count, others, count, values, at)
                at += others
                first += count
                others -= 1
