"""The wrist's path. kernels/path.py describes its points."""

from micropython import const

from ..kernels import ZERO16, ZERO32, cells32, wipe, zeros
from ..kernels.arithmetic import root
from ..kernels.path import (
    FILTERS,
    FRAME,
    MOVED,
    PER_TEN_DEGREES,
    PLACE,
    POINTS,
    PUSH_PEAK,
    ROW,
    UP,
    distance,
    extend,
    integrate,
    leaves,
    within,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

_RING = const(511)
_REST_FRAMES = const(25)  # 2 s, which is longer than a surge's stall
_FAR = (6 * PER_TEN_DEGREES // 10) ** 2  # 6 degrees, squared


class Path:
    """Keeps the last POINTS points. They are numbered from the start of the stream, up to `newest`.

    `frame` is the number of the last frame, and `waited` how many frames have passed since the newest point.
    """

    def __init__(self) -> None:
        self.cells = zeros("H", POINTS * ROW)
        self._filters = cells32(FILTERS)
        self.restart()

    def restart(self) -> None:
        wipe(self._filters, ZERO32)
        self.cells[FRAME] = 0xFFFF  # point 0 is the frame before the first
        self.newest = self.waited = self._anchor = 0
        self.frame = -1

    def add(self, history: "array[int]", frame: int) -> bool:
        """Take the frames' history after the frame with this number. Returns whether that made a point."""
        if not self.newest:
            self._take_first_pose(history)
        integrate(self._filters, history)
        self.frame = frame
        if extend(self._filters, self.cells, history, self.newest, frame):
            self.newest += 1
            self.waited = 0
            return True
        self.waited += 1
        return False

    def peak_push(self) -> int:
        """Return the recent peak of the acceleration less gravity, summed over the axes, 16384 a g."""
        return self._filters[PUSH_PEAK] - ZERO32

    def has_gone_far(self) -> bool:
        """Return whether the wrist is 6 degrees from where this was last true."""
        if distance(self.cells, self._anchor, self.newest, 0, PLACE) < _FAR:
            return False
        self._anchor = self.newest
        return True

    def oldest(self) -> int:
        return max(0, self.newest - _RING)

    def arrival(self, point: int) -> int:
        """Return the frame at which the wrist reached a point."""
        return self.frame - ((self.frame - self.cells[(point & _RING) * ROW + FRAME]) & 0xFFFF)

    def departure(self, point: int) -> int:
        """Return the frame at which the wrist left a point."""
        if point == self.newest:
            return self.frame
        return self.arrival(point + 1) - self.moving_frames(point, point + 1)

    def moving_frames(self, first: int, last: int) -> int:
        """Return the time from one point to a later one, without its pauses."""
        return (self.cells[(last & _RING) * ROW + MOVED] - self.cells[(first & _RING) * ROW + MOVED]) & 0xFFFF

    def last_rest(self, first: int, last: int) -> int:
        """Return the last point between two at which the wrist rested, or else `first`."""
        if self.arrival(last) - self.arrival(first) - self.moving_frames(first, last) < _REST_FRAMES:
            return first
        last -= 1
        while last > first and self.arrival(last + 1) - self.arrival(last) < _REST_FRAMES:
            last -= 1
        return last

    def between(self, one: int, other: int, cell: int = 0, end: int = PLACE) -> int:
        """Return the distance between two points, in all or some cells of their places."""
        return root(distance(self.cells, one, other, cell, end))

    def stroke_start(self, first: int, last: int) -> int:
        """Return where a stroke truly sets off, without the sway of the rest before it."""
        early, late = self._middle(first, last), self._middle(last, first)
        return max(first, within(self.cells, early, first, self._margin(early, late)) - 1)

    def stroke_end(self, first: int, last: int) -> int:
        """Return where a stroke truly arrives, without the sway of the hold after it."""
        early, late = self._middle(first, last), self._middle(last, first)
        return within(self.cells, late, last, self._margin(early, late))

    def pitch(self, point: int) -> int:
        """Return the sine of the forearm's angle above the level at a point, in Q12."""
        return self.cells[(point & _RING) * ROW + UP] - ZERO16

    def _middle(self, end: int, other: int) -> int:
        """Return where the middle half of a stroke begins, as seen from one end."""
        return leaves(self.cells, other, end, distance(self.cells, end, other, 0, PLACE) // 16 * 9)

    def _margin(self, early: int, late: int) -> int:
        """Return the most frames that a stroke's outer quarter takes. In a smooth one, that is 1.3 middle halves."""
        return (abs(self.arrival(late) - self.arrival(early)) * 5 >> 2) + 4

    def _take_first_pose(self, history: "array[int]") -> None:
        for axis in range(3):
            self.cells[UP + axis] = history[6 + axis]
