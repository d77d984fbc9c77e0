"""Gives a window its label, and measures how like an exercise it is."""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from .model import Model

# The belief in which way up the band is moves with each exercise, between these limits. A motion has
# one window in which to turn it, where a set has many.
_MOST_BELIEF = {"set": 10, "motion": 30}
_FARTHEST_MOTION = const(180)  # see gate.py for the distances


class Classifier:
    """Runs a model on one window after another. The attributes describe the last window."""

    def __init__(self, model: "Model") -> None:
        self.model = model
        self.upside_down = False
        self.distance = 0  # to the nearest exercise
        self.lead = 0  # how much further the nearest everyday movement is
        self.label = 0
        self.confidence = 0  # in thousandths
        self._upright = self._most_belief = _MOST_BELIEF[model.recipe.unit]

    def apply_gate(self, features: "array[int]", is_moving: bool) -> None:
        """Set `distance`, `lead` and `upside_down` from the gate's features."""
        gate = self.model.gate
        gate.measure(features)
        belief = self._upright + gate.inverted - gate.upright
        self.upside_down = belief < 0
        self.distance = gate.inverted if self.upside_down else gate.upright
        self.lead = gate.everyday - self.distance
        if is_moving and self.lead > 0:
            self._upright = max(-self._most_belief, min(self._most_belief, belief))

    def score(self, features: "array[int]") -> None:
        """Set `label` and `confidence` from the scorer's features."""
        best = self.model.scorer.score(features)
        self.label = self.model.row_labels[best]
        self.confidence = self.model.confidence(best)

    def accepts_motion(self) -> bool:
        return self.label != self.model.other and self.distance < _FARTHEST_MOTION and self.lead > 0
