"""Makes a window of a repetition. Only a model with the features of a repetition loads this."""

from micropython import const

from ..kernels import ZERO32, cells16, cells32
from ..kernels.arithmetic import root
from ..kernels.frames import DERIVED, WIDTH, ZONES, derive
from ..kernels.path import STEP, VIGOUR, total
from ..kernels.retracing import SUMS, copy, logarithm, retrace, retrace_back
from .windows import Windows

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from .path import Path
    from .repetitions import Repetition

_STROKE_FRAMES = const(11)
RETRACED_FRAMES = const(2 * _STROKE_FRAMES)
_BACK = _STROKE_FRAMES * WIDTH  # the cell at which the stroke back begins
_ROW_CELLS = const(9)  # acceleration, rate and the upward vector
_ZONES_EVERY = const(8)  # points
_KEPT_ZONES = const(64)
# Each logarithm has a floor, below which the figure is noise.
_LEAST_DEGREES = const(3)
_LEAST_STROKE = const(19)  # 3 degrees
_LEAST_VIGOUR = const(205)  # 0.1 g


class RetracedWindows(Windows):
    """A window is a repetition's path, retraced at one speed and size. So holds, rests and surges drop out."""

    def __init__(self, uses_thermal: bool) -> None:
        super().__init__(RETRACED_FRAMES)
        self._sums = cells32(SUMS)
        self._scratch = cells32(DERIVED)
        self._row = cells16(_ROW_CELLS)
        self._zones = cells16(ZONES)
        self._past_zones = cells16(_KEPT_ZONES * ZONES) if uses_thermal else None

    def add(self, frame: int, movement: int) -> int:
        return 0

    def finish(self) -> int:
        return 0

    def keep_zones(self, zones: "array[int]", point: int) -> None:
        """Remember what the thermal array saw at a point of the path."""
        assert self._past_zones
        copy(self._past_zones, zones, point // _ZONES_EVERY % _KEPT_ZONES * ZONES, 0, ZONES)

    def retrace(self, path: "Path", repetition: "Repetition", figures: "array[int]") -> int:
        """Fill the frames, and write the six figures of size and time that they lack. Returns how many frames.

        Each stroke gets half of the frames. A lone stroke is taken to lead back the same way.
        """
        first, top = repetition.first, repetition.top
        release, last = repetition.release, repetition.last
        times = 2 if release == last else 1
        length_out, length_back = total(path.cells, first, top, STEP), total(path.cells, release, last, STEP)
        retrace(self._sums, path.cells, first, top, length_out, self.frames, 0, _STROKE_FRAMES)
        if times == 2:
            retrace_back(self.frames, _STROKE_FRAMES)
        else:
            retrace(self._sums, path.cells, release, last, length_back, self.frames, _BACK, _STROKE_FRAMES)
        for frame in range(RETRACED_FRAMES):
            if self._past_zones:
                point = first + (last - first) * frame // RETRACED_FRAMES
                copy(self._zones, self._past_zones, 0, point // _ZONES_EVERY % _KEPT_ZONES * ZONES, ZONES)
            copy(self._row, self.frames, 0, frame * WIDTH, _ROW_CELLS)
            derive(self._scratch, self._row, self.frames, frame * WIDTH, self._zones)

        vigour = total(path.cells, first, top, VIGOUR) + total(path.cells, release, last, VIGOUR)
        out = path.between(first, top)
        both = (out + path.between(release, last)) * times + 1
        figures[0] = ZERO32 + logarithm(repetition.degrees + _LEAST_DEGREES)
        figures[1] = ZERO32 + logarithm(out + _LEAST_STROKE)
        figures[2] = ZERO32 + logarithm(repetition.moving * times + 1)
        figures[3] = ZERO32 + logarithm(((length_out + length_back) * times >> 1) + 1) - logarithm((both >> 1) + 1)
        figures[4] = ZERO32 + logarithm(vigour // max(1, top - first + last - release) + _LEAST_VIGOUR)
        figures[5] = ZERO32 + (root((min(path.between(first, last), both) << 14) // both << 2) if times == 1 else 60)
        self.start = repetition.start
        return RETRACED_FRAMES
