"""What every way of cutting the frames into windows has in common."""

from micropython import const

from ..kernels import cells16
from ..kernels.frames import WIDTH

MOVING = const(410)  # 25 deg/s, summed over the axes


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
