"""Cuts the frames into windows."""

from micropython import const

from ..kernels import cells16
from ..kernels.arithmetic import move
from ..kernels.frames import WIDTH

WINDOW_FRAMES = const(50)  # 4 s
HOP_FRAMES = const(25)
MOVING = const(410)  # 25 deg/s, summed over the axes
_FEWEST_MOVING_FRAMES = const(6)  # in a window; with fewer, the wrist is at rest


class Windows:
    """Keeps the frames of the window being filled.

    When `add` or `finish` returns n > 0, the first n `frames` are a window that began at frame `start`.
    """

    def __init__(self, longest: int) -> None:
        self.longest = longest
        self.frames = cells16(longest * WIDTH)
        self.kept = 0
        self.start = 0
        self.is_moving = True

    def next_cell(self) -> int:
        """Return the cell of `frames` at which to write the next frame."""
        return self.kept * WIDTH

    def add(self, frame: int, movement: int) -> int:
        """Take the frame that was just written, with its number."""
        raise NotImplementedError

    def finish(self) -> int:
        """End the stream."""
        raise NotImplementedError


class SlidingWindows(Windows):
    """4 s, every 2 s."""

    def __init__(self) -> None:
        super().__init__(WINDOW_FRAMES)
        self._moving_before = self._moving = 0  # frames of the window's older and newer half

    def next_cell(self) -> int:
        if self.kept == WINDOW_FRAMES:
            self.kept -= HOP_FRAMES
            move(self.frames, HOP_FRAMES * WIDTH, self.kept * WIDTH)
        return self.kept * WIDTH

    def add(self, frame: int, movement: int) -> int:
        self.kept += 1
        if movement >= MOVING:
            self._moving += 1
        if self.kept < WINDOW_FRAMES:
            return 0
        self.start = frame + 1 - WINDOW_FRAMES
        self.is_moving = self._moving_before + self._moving >= _FEWEST_MOVING_FRAMES
        self._moving_before, self._moving = self._moving, 0
        return WINDOW_FRAMES

    def finish(self) -> int:
        self.kept = self._moving_before = self._moving = 0
        return 0
