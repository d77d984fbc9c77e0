"""Which frames make a window. A cutter keeps the frames, and says where the next one goes."""

from ..kernels import cells16
from ..kernels.arithmetic import move
from ..kernels.frames import WIDTH

WINDOW_FRAMES = 50  # 4 s
HOP_FRAMES = 25
MOVING = 410  # 25 deg/s, summed over the axes


class Cutter:
    """After `add` or `finish` returns n > 0, the first n frames are a window that began at frame `start`."""

    def __init__(self, longest: int) -> None:
        self.longest = longest
        self.frames = cells16(longest * WIDTH)
        self.held = 0
        self.start = 0

    def place(self) -> int:
        """The cell at which to write the next frame."""
        return self.held * WIDTH

    def add(self, frame: int, movement: int) -> int:
        raise NotImplementedError

    def finish(self) -> int:
        self.held = 0
        return 0


class SlidingWindows(Cutter):
    def __init__(self) -> None:
        super().__init__(WINDOW_FRAMES)

    def place(self) -> int:
        if self.held == WINDOW_FRAMES:
            self.held -= HOP_FRAMES
            move(self.frames, HOP_FRAMES * WIDTH, self.held * WIDTH)
        return self.held * WIDTH

    def add(self, frame: int, movement: int) -> int:
        self.held += 1
        self.start = frame + 1 - self.held
        return WINDOW_FRAMES if self.held == WINDOW_FRAMES else 0
