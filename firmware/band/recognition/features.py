"""A window of frames in, a feature vector out. docs/recognition.md defines each figure."""

from array import array

from micropython import const

from ..kernels import ZERO16, ZERO32, cells16, cells32
from ..kernels.arithmetic import root
from ..kernels.frames import WIDTH, negate
from ..kernels.statistics import HIGHEST, LOWEST, MEAN, MOMENTS, SPREAD, STRIDE, correlate, describe, standardise
from .gate import GROUP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .model import Groups, Recipe
    from .thesis import ThesisFeatures

# By how much the cosine falls, in Q12, at each 256th of a turn.
_COSINE_FALLS = (
    b"\x00\x01\x04\x06\x09\x0b\x0d\x10\x13\x15\x17\x19\x1c\x1f\x20\x23\x26\x27\x2a\x2c\x2f\x30"
    b"\x33\x34\x37\x39\x3b\x3d\x3f\x40\x43\x44\x47\x48\x49\x4c\x4d\x4e\x50\x51\x53\x55\x55\x57"
    b"\x58\x59\x5b\x5b\x5d\x5d\x5e\x5f\x60\x61\x61\x62\x62\x63\x63\x64\x64\x64\x64\x64\x65"
)
FIGURES = const(6)  # of its size and time, which come before the other features of a repetition
_NOISE_FLOOR = const(40 << 4)  # 0.01 g, 2.4 deg/s or 0.25 C: a spread below it has no shape worth describing


def cosine_table() -> "array[int]":
    """Return a whole turn of the cosine in 256 steps, in Q12."""
    table = cells16(257)
    value = 4096
    for step, fall in enumerate(_COSINE_FALLS):
        value -= fall
        table[step] = table[256 - step] = ZERO16 + value
        table[128 - step] = table[128 + step] = ZERO16 - value
    return table


class DefaultFeatures:
    """Computes `values`: for each group of channels, every channel's figures and then the correlations of its pairs."""

    def __init__(self, groups: "Groups", longest: int, first: int = 0) -> None:
        """The values before `first` are left to the caller."""
        self._groups = groups
        self._first = first
        self._moments = cells32(MOMENTS)
        features, most_series = first, 0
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
        at = self._first
        for channels, orders, paired in self._groups:
            if orders:
                self._write_basis(series, self._cosines, orders, count, norm, length)
            first = row = orders * length
            for channel in channels:
                describe(frames, count, channel, WIDTH, moments)
                mean = values[at] = moments[MEAN]
                spread = moments[SPREAD] - ZERO32
                values[at + 1] = ZERO32 + root(spread << 10)
                values[at + 2] = moments[LOWEST]
                values[at + 3] = moments[HIGHEST]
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


class WindowFeatures:
    """A window's features for the `gate` and for the `scorer`, which are often the same ones."""

    def __init__(self, recipe: "Recipe", longest: int) -> None:
        self.scorer: DefaultFeatures | ThesisFeatures
        is_retraced = recipe.feature_set == "repetition"
        if recipe.feature_set == "thesis":
            from . import thesis

            self.scorer = thesis.ThesisFeatures(recipe.groups, longest)
        else:
            self.scorer = DefaultFeatures(recipe.groups, longest, FIGURES if is_retraced else 0)
        self.gate = self.scorer if is_retraced or recipe.groups[0] == GROUP else DefaultFeatures((GROUP,), longest)

    def compute_for_gate(self, frames: "array[int]", count: int) -> None:
        self.gate.compute(frames, count)

    def compute_for_scorer(self, frames: "array[int]", count: int, negated: int) -> None:
        """Call it after `compute_for_gate`. The `negated` channels are read with the other sign."""
        if negated:
            negate(frames, count, negated)
            self.scorer.compute(frames, count)
            negate(frames, count, negated)  # the next window overlaps this one
        elif self.scorer is not self.gate:
            self.scorer.compute(frames, count)
