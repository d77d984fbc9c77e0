"""Blocks in, windows of features out. The host trains on what this computes."""

from ..kernels import cells16, cells32, frames, fusion
from .block import Block
from .cutting import Cutter, SlidingWindows
from .features import DefaultFeatures
from .gate import GROUP
from .model import Recipe
from .orientation import Orientation

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .thesis import ThesisFeatures


def _make_cutter(recipe: Recipe, precut: bool) -> Cutter:
    if recipe.unit == "set":
        return SlidingWindows()
    from .motions import Motions

    return Motions(precut)


def _make_features(recipe: Recipe, longest: int) -> "DefaultFeatures | ThesisFeatures":
    if recipe.feature_set == "default":
        return DefaultFeatures(recipe.groups, longest)
    from .thesis import ThesisFeatures

    return ThesisFeatures(recipe.groups, longest)


class Extractor:
    """Subclasses hear of each frame and window. Frames are numbered from the start of the stream."""

    def __init__(self, recipe: Recipe, mirrored: bool, precut: bool = False) -> None:
        self.orientation = Orientation(recipe.uses_field, mirrored)
        self.cutter = _make_cutter(recipe, precut)
        self.features = _make_features(recipe, self.cutter.longest)
        shared = recipe.groups[0] == GROUP
        self.gate_features = self.features if shared else DefaultFeatures((GROUP,), self.cutter.longest)
        self.frame = 0
        self._uses_thermal = recipe.uses_thermal
        self._mirror = 3 if mirrored else 0
        self._zones = cells16(frames.ZONES)
        self.smoothed = cells16(frames.HISTORY)
        self._scratch = cells32(frames.DERIVED)

    def feed(self, block: Block) -> None:
        """Take a block. Only the last one of a stream may be short."""
        self.orientation.update(block)
        if self._uses_thermal:
            frames.take_zones(block.pixels, self._zones, self._mirror)
        sample = 0  # a range takes more of the call's frame, which over 11 words goes on the heap
        while sample + frames.SAMPLES <= block.count:
            at = self.cutter.place()
            movement = self._make_frame(sample * fusion.ROW, at)
            self.on_frame(at, movement)
            length = self.cutter.add(self.frame, movement)
            self.frame += 1
            if length:
                self.on_window(self.cutter.start, length)
            sample += frames.SAMPLES

    def _make_frame(self, row: int, at: int) -> int:
        """Returns how much the wrist moves."""
        frames.average(self.orientation.rows, self.smoothed, row, self.cutter.frames, at, 0 if self.frame else 1)
        return frames.derive(self._scratch, self.cutter.frames, at, self.smoothed, self._zones)

    def finish(self) -> None:
        """End the stream, as at a gap. The next block starts a new one."""
        length = self.cutter.finish()
        if length:
            self.on_window(self.cutter.start, length)
        self.orientation.restart()
        self.frame = 0

    def on_frame(self, at: int, movement: int) -> None:
        """Frame number `self.frame` is at cell `at` of the cutter's frames."""

    def on_window(self, start: int, length: int) -> None:
        """The cutter's first `length` frames are a window."""
