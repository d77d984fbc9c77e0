"""Runs the installed model beside a live stream."""

from ..calibration import read_calibration
from ..pipeline import Pipeline

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..block import Block
    from ..recognition.model import Model


class Labeller:
    """Says what the band would count. A newer host's streamer uses this, so its public names stay as they are."""

    def __init__(self, model: "Model", right_wrist: bool) -> None:
        self.model_id = model.id
        self.right_wrist = right_wrist
        self.recipe = model.recipe
        self._labels = model.labels
        self._calibration = read_calibration()
        self._pipeline = Pipeline(model.recipe, right_wrist, model)
        self.is_usable = self._calibration.has_field() or not model.recipe.uses_field

    def add(self, block: "Block") -> "tuple[str, int] | None":
        """Take an uncalibrated block, and change it. At a repetition, returns its label and its set's count."""
        pipeline = self._pipeline
        self._calibration.apply(block)
        pipeline.feed(block)
        pipeline.records.clear()
        return (self._labels[pipeline.counted_label], pipeline.counted) if pipeline.counted_label >= 0 else None

    def interrupt(self) -> None:
        """Take a gap in the stream."""
        self._pipeline.end_stream()
