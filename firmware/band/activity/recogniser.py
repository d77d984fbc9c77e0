"""Blocks in, sets or single motions out."""

from micropython import const

from ..kernels import frames
from .block import Block
from .cutting import MOVING
from .extractor import Extractor
from .model import Model

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .sets import Tally

_FEWEST_MOVING_FRAMES = const(6)  # in a window; with fewer, the wrist is at rest
# One window counts for no more than these. See gate.py for the distances.
_MOST_DISTANCE = const(150)
_MOST_LEAD = const(30)
# The belief in which way up the band is moves with each exercise, between these limits. A motion has
# one window in which to turn it, where a set has many.
_MOST_BELIEF = {"set": 10, "motion": 30}
_FARTHEST_MOTION = const(180)
_LEAST_MOTION_LEAD = const(0)


class Recogniser(Extractor):
    """Subclasses hear of each set, motion and repetition. Times are frames since the stream began."""

    def __init__(self, model: Model, mirrored: bool) -> None:
        super().__init__(model.recipe, mirrored)
        self.model = model
        self.label = self.confidence = 0  # of the last window
        self.upside_down = False
        self._sets = None
        if model.recipe.unit == "set":
            from .sets import Sets  # a model of motions needs the memory

            self._sets = Sets(len(model.labels), model.other, self.on_set, self.on_repetition)
        self._upright = self._most_belief = _MOST_BELIEF[model.recipe.unit]
        self._moving = self._moved = 0  # frames in the window's newer and older half

    def on_set(self, tally: "Tally | None", final: bool) -> None:
        """See `Sets`."""

    def on_repetition(self, label: int, reps: int) -> None:
        """The set under way has grown to `reps`."""

    def on_motion(self, start: int, end: int) -> None:
        """The last window was an exercise."""

    def feed(self, block: Block) -> None:
        super().feed(block)
        if self._sets:
            self._sets.advance(self.frame)

    def on_frame(self, at: int, movement: int) -> None:
        if self._sets:
            self._sets.counter.add(self.cutter.frames, at)
            if movement >= MOVING:
                self._moving += 1

    def on_window(self, start: int, length: int) -> None:
        model, gate = self.model, self.model.gate
        moving = not self._sets or self._moving + self._moved >= _FEWEST_MOVING_FRAMES
        self._moved, self._moving = self._moving, 0
        self.gate_features.compute(self.cutter.frames, length)
        gate.measure(self.gate_features.values)
        belief = self._upright + gate.inverted - gate.upright
        self.upside_down = belief < 0
        distance = gate.inverted if self.upside_down else gate.upright
        lead = gate.everyday - distance
        if moving and lead > 0:
            self._upright = max(-self._most_belief, min(self._most_belief, belief))

        self._classify(length)
        if self._sets:
            lead = max(-_MOST_LEAD, min(_MOST_LEAD, lead))
            self._sets.add_window(moving, self.label, self.confidence, min(distance, _MOST_DISTANCE), lead)
        elif self.label != model.other and distance < _FARTHEST_MOTION and lead > _LEAST_MOTION_LEAD:
            self.on_motion(start, start + length)

    def finish(self) -> None:
        if self._sets:
            self._sets.finish()
        super().finish()
        self._moving = self._moved = 0

    def _classify(self, length: int) -> None:
        model, held = self.model, self.cutter.frames
        if self.upside_down:
            frames.flip(held, length)
            self.features.compute(held, length)
            frames.flip(held, length)  # the next window overlaps this one
        elif self.gate_features is not self.features:
            self.features.compute(held, length)
        best = model.scorer.score(self.features.values)
        self.label = model.row_labels[best]
        self.confidence = model.confidence(best)
