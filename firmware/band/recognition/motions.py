"""Cuts single motions out of the frames. Only a model of motions loads this."""

from micropython import const

from ..kernels import ZERO16
from ..kernels.frames import WIDTH
from .windows import MOVING, Windows

LONGEST_MOTION_FRAMES = 256  # 20 s, with the rest that ends it
_SHORTEST_MOTION_FRAMES = const(6)
_REST_FRAMES = const(10)
_HOLD_FRAMES = const(18)  # 1.4 s, for a pause far from the pose in which the motion began
_FAR = const(1 << 23)  # 60 degrees, as the Q24 product of two upward vectors
_UP = const(6)  # a frame's cell


class Motions(Windows):
    """A window from rest to rest. With `precut`, the stream is one motion, and pauses inside it do not end it."""

    def __init__(self, precut: bool) -> None:
        super().__init__(LONGEST_MOTION_FRAMES)
        self._rest = LONGEST_MOTION_FRAMES if precut else _REST_FRAMES
        self._moved = 0  # frames up to the last one that moved
        self._still = 0
        self._too_long = False

    def add(self, frame: int, movement: int) -> int:
        self._still = 0 if movement >= MOVING else self._still + 1
        if self.kept == 0:
            if self._still:
                self._still = 1
                return 0
            self.start = frame
        if self.kept < LONGEST_MOTION_FRAMES - 1:
            self.kept += 1
            if not self._still:
                self._moved = self.kept
        elif not self._still:
            self._too_long = True
        if self._still < self._rest or (self._still < _HOLD_FRAMES and self._is_far()):
            return 0
        return self.finish()

    def _is_far(self) -> bool:
        product, last = 0, (self.kept - 1) * WIDTH
        for cell in range(_UP, _UP + 3):
            product += (self.frames[cell] - ZERO16) * (self.frames[last + cell] - ZERO16)
        return product < _FAR

    def finish(self) -> int:
        length = 0 if self._too_long or self._moved < _SHORTEST_MOTION_FRAMES else self._moved
        self.kept = self._moved = self._still = 0
        self._too_long = False
        return length
