"""Blocks in, sets or single motions out."""

from .bouts import NOTHING, Sets
from .cutting import MOVING
from .extractor import Extractor
from .model import Model

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .bouts import OnBout

_FEWEST_MOVING_FRAMES = 6  # in a window's newer half; with fewer, the wrist is at rest


class Recogniser(Extractor):
    def __init__(self, model: Model, mirrored: bool, on_bout: "OnBout") -> None:
        super().__init__(model.recipe, mirrored)
        self.model = model
        self.label = NOTHING  # of the last window
        self.confidence = 0
        self._on_bout = on_bout
        self._sets = Sets(len(model.labels), on_bout) if model.recipe.unit == "set" else None
        self._moving_frames = 0

    def on_frame(self, at: int, movement: int) -> None:
        if movement >= MOVING and self._sets:
            self._moving_frames += 1

    def on_window(self, start: int, length: int) -> None:
        model = self.model
        self.features.compute(self.cutter.frames, length)
        best = model.scorer.score(self.features.values)
        self.label = model.row_labels[best]
        self.confidence = model.confidence(best)
        exercise = self.label != model.other
        if self._sets:
            exercise = exercise and self._moving_frames >= _FEWEST_MOVING_FRAMES
            self._moving_frames = 0
            self._sets.add(self.label if exercise else NOTHING, start, start + length, self.confidence)
        elif exercise:
            self._on_bout(self.label, start, start + length, self.confidence)

    def finish(self) -> None:
        super().finish()
        self._moving_frames = 0
        if self._sets:
            self._sets.finish()
