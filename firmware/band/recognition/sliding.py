"""Windows of 4 s, every 2 s. Only a model that classifies sets by time loads this."""

from micropython import const

from ..kernels.arithmetic import move
from ..kernels.frames import WIDTH
from .windows import MOVING, Windows

_WINDOW_FRAMES = const(50)
_HOP_FRAMES = const(25)
_FEWEST_MOVING_FRAMES = const(6)  # in a window; with fewer, the wrist is at rest


class SlidingWindows(Windows):
    """Each window shares its older half with the one before."""

    def __init__(self) -> None:
        super().__init__(_WINDOW_FRAMES)
        self._moving_before = self._moving = 0  # frames of the window's older and newer half

    def next_cell(self) -> int:
        if self.kept == _WINDOW_FRAMES:
            self.kept -= _HOP_FRAMES
            move(self.frames, _HOP_FRAMES * WIDTH, self.kept * WIDTH)
        return self.kept * WIDTH

    def add(self, frame: int, movement: int) -> int:
        self.kept += 1
        if movement >= MOVING:
            self._moving += 1
        if self.kept < _WINDOW_FRAMES:
            return 0
        self.start = frame + 1 - _WINDOW_FRAMES
        self.is_moving = self._moving_before + self._moving >= _FEWEST_MOVING_FRAMES
        self._moving_before, self._moving = self._moving, 0
        return _WINDOW_FRAMES

    def finish(self) -> int:
        self.kept = self._moving_before = self._moving = 0
        return 0
