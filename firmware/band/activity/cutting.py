"""Which frames make a window. A cutter keeps the frames, and says where the next one goes."""

from micropython import const

from ..kernels import ZERO16, cells16
from ..kernels.arithmetic import move
from ..kernels.frames import WIDTH

WINDOW_FRAMES = 50  # 4 s
HOP_FRAMES = 25
LONGEST_MOTION_FRAMES = 256  # 20 s, with the rest that ends it
_SHORTEST_MOTION_FRAMES = const(6)
_REST_FRAMES = const(10)
_HOLD_FRAMES = const(18)  # 1.4 s, for a pause far from the pose in which the motion began
_FAR = const(1 << 23)  # 60 degrees, as the Q24 product of two upward vectors
_UP = const(6)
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


class Motions(Cutter):
    """From rest to rest. With `precut`, the stream is one motion, and pauses inside it do not end it."""

    def __init__(self, precut: bool) -> None:
        super().__init__(LONGEST_MOTION_FRAMES)
        self._rest = LONGEST_MOTION_FRAMES if precut else _REST_FRAMES
        self._moved = 0  # frames up to the last one that moved
        self._still = 0
        self._too_long = False

    def add(self, frame: int, movement: int) -> int:
        self._still = 0 if movement >= MOVING else self._still + 1
        if self.held == 0:
            if self._still:
                self._still = 1
                return 0
            self.start = frame
        if self.held < LONGEST_MOTION_FRAMES - 1:
            self.held += 1
            if not self._still:
                self._moved = self.held
        elif not self._still:
            self._too_long = True
        if self._still < self._rest or (self._still < _HOLD_FRAMES and self._is_far()):
            return 0
        return self.finish()

    def _is_far(self) -> bool:
        product, last = 0, (self.held - 1) * WIDTH
        for cell in range(_UP, _UP + 3):
            product += (self.frames[cell] - ZERO16) * (self.frames[last + cell] - ZERO16)
        return product < _FAR

    def finish(self) -> int:
        length = 0 if self._too_long or self._moved < _SHORTEST_MOTION_FRAMES else self._moved
        self.held = self._moved = self._still = 0
        self._too_long = False
        return length
