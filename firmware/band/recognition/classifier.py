"""Gives a window its label, and measures how like an exercise it is."""

from micropython import const

from ..kernels.frames import MIRRORED
from .placement import Placement

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from .model import Model

_FARTHEST_MOTION = const(180)  # see gate.py for the distances
# A repetition that is further from every exercise, or has less lead, says nothing of the band's placement.
_FARTHEST_TO_BELIEVE = const(70)
_LEAST_LEAD_TO_BELIEVE = const(-10)


class Classifier:
    """Runs a model on one window after another. The attributes describe the last window."""

    def __init__(self, model: "Model") -> None:
        self.model = model
        self.negated = 0  # the channels whose sign was changed, to read it as the band should be worn
        self.distance = 0  # to the nearest exercise
        self.lead = 0  # how much further the nearest everyday movement is
        self.change = 0  # the distance to the window before
        self.label = 0
        self.confidence = 0  # in thousandths
        self._is_retraced = model.recipe.feature_set == "repetition"
        if self._is_retraced:
            self.placement = Placement(6, 14, True)
        else:  # a motion has one window in which to turn the belief, where a set has many
            self.placement = Placement(0, 10 if model.recipe.unit == "set" else 30, False)

    def apply_gate(self, features: "array[int]", is_moving: bool) -> None:
        """Set `distance`, `lead`, `change` and `negated` from the gate's features."""
        gate, alternative = self.model.gate, self.placement.alternative()
        gate.measure(features, alternative == MIRRORED)
        is_reversed = self.placement.reads_reversed(gate.reversed - gate.as_set)
        self.negated = alternative if is_reversed else 0
        self.distance = gate.reversed if is_reversed else gate.as_set
        self.lead = gate.everyday - self.distance
        self.change = gate.change
        if is_moving and self._is_like_exercise():
            self.placement.learn(gate.reversed - gate.as_set)

    def score(self, features: "array[int]") -> None:
        """Set `label` and `confidence` from the scorer's features."""
        best = self.model.scorer.score(features)
        self.label = self.model.row_labels[best]
        self.confidence = self.model.confidence(best)

    def accepts_alone(self) -> bool:
        """Return whether this one window is an exercise."""
        return self.label != self.model.other and self.distance < _FARTHEST_MOTION and self.lead > 0

    def _is_like_exercise(self) -> bool:
        if self._is_retraced:
            return self.distance <= _FARTHEST_TO_BELIEVE and self.lead > _LEAST_LEAD_TO_BELIEVE
        return self.lead > 0
