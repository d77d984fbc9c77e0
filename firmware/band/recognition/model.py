"""A trained model as the band holds it. Generated source builds one of these."""

from array import array

from micropython import const

from ..kernels import ZERO16, ZERO32, cells16, cells32, scoring, zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .gate import Gate

    # frame channels, cosine orders, and whether pairs are correlated
    Groups = tuple[tuple[tuple[int, ...], int, bool], ...]

_INPUT_BITS = const(12)  # a scaled input lies within 2**12 of its centre


class Recipe:
    """How samples become features.

    `feature_set` is "repetition", whose windows are retraced repetitions, or else "default" or "thesis".
    """

    def __init__(
        self,
        unit: str,
        feature_set: str,
        groups: "Groups",
        uses_field: bool,
        uses_thermal: bool,
    ) -> None:
        self.unit = unit
        self.feature_set = feature_set
        self.groups = groups
        self.uses_field = uses_field
        self.uses_thermal = uses_thermal


class Scorer:
    """A linear classifier in integers: score[row] = intercept + sum of weight * input, in 2**-fraction_bits.

    An input is (feature - centre) / 2**shift, rounded down and clamped to 4096 either way.
    """

    def __init__(self, fraction_bits: int, inputs: int, intercepts: "tuple[int, ...]") -> None:
        self.fraction_bits = fraction_bits
        self.rows = len(intercepts)
        self.scores = cells32(self.rows)
        self._count = 0
        self._padded = inputs + -inputs % scoring.STRIDE
        self._inputs = cells16(self._padded)
        self._sources = zeros("H", scoring.SOURCE * inputs)
        self._lowest = cells32(inputs)
        self._weights = cells16(self._padded * self.rows)
        self._starts = array("i", (ZERO32 + intercept for intercept in intercepts))

    def add(self, feature: int, centre: int, shift: int, *weights: int) -> None:
        """Add the next input. As a call, a line of the table takes half the memory that a tuple would."""
        at = self._count
        self._sources[scoring.SOURCE * at + scoring.FEATURE] = feature
        self._sources[scoring.SOURCE * at + scoring.SHIFT] = scoring.SHIFT_ZERO + shift
        self._lowest[at] = ZERO32 + centre - (1 << (_INPUT_BITS + shift))
        for row, weight in enumerate(weights):
            self._weights[row * self._padded + at] = ZERO16 + weight
            self._starts[row] -= weight << _INPUT_BITS  # the kernel's inputs centre on 4096
        self._count += 1

    def score(self, features: "array[int]") -> int:
        """Fill `scores`, and return the best row."""
        scoring.scale_inputs(self._sources, self._lowest, features, self._count, self._inputs)
        return scoring.weigh(self._inputs, self._weights, self._starts, self._padded, self.rows, self.scores)


class Profile:
    """The limits of one exercise's mean repetition, and how it is reported. repetitions.py defines the figures."""

    def __init__(
        self,
        fewest_frames: int,
        least_degrees: int,
        most_degrees: int,
        lowest_pitch: int,
        highest_pitch: int,
        lift: int,
        travels: bool,
    ) -> None:
        self.fewest_frames = fewest_frames
        self.least_degrees = least_degrees
        self.most_degrees = most_degrees
        self.lowest_pitch = lowest_pitch
        self.highest_pitch = highest_pitch
        self.lift = lift  # 1 if the stroke out plainly raises the forearm, -1 if it lowers it, and otherwise 0
        self.travels = travels  # it barely turns the wrist, so its travel is logged in place of a range

    def allows_range(self, degrees: int) -> bool:
        return self.least_degrees <= degrees <= self.most_degrees

    def allows_pose(self, pitch: int) -> bool:
        return self.lowest_pitch <= pitch <= self.highest_pitch


class Model:
    """The scorer that labels a window, and the gate that tells whether it is an exercise at all."""

    def __init__(
        self,
        id: str,
        labels: "tuple[str, ...]",
        row_labels: "tuple[int, ...]",
        recipe: Recipe,
        scorer: Scorer,
        gate: "Gate",
        profiles: "tuple[Profile, ...]" = (),
    ) -> None:
        self.id = id
        self.labels = labels
        self.other = labels.index("other") if "other" in labels else -1
        self.row_labels = bytearray(row_labels)  # a label may have several rows
        self.recipe = recipe
        self.scorer = scorer
        self.gate = gate
        self.profiles = profiles  # one for each label, or none

    def lift(self, label: int) -> int:
        return self.profiles[label].lift if self.profiles else 0

    def confidence(self, best: int) -> int:
        """Return the probability that the last scores give row `best`'s label, in thousandths."""
        scorer = self.scorer
        return scoring.confidence(scorer.scores, scorer.rows, self.row_labels, best, scorer.fraction_bits)
