"""How far the wrist moves in 5 s, as two histograms. docs/arm-use.md has the methods."""

from micropython import const

from ..kernels import doshi, posture, wipe, zeros
from ..kernels.arithmetic import root
from ..kernels.posture import LEVEL, STEEP, WARM_UP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

BINS = const(16)
# Where each bin starts. The last has no end, and a window below the first is rest, which is not counted.
DOSHI_EDGES_CM = b"\x01\x14\x28\x3c\x41\x46\x4b\x50\x55\x5a\x5f\x64\x69\x6e\x73\x78"  # 1, 20, 40, 60, 65 ... 120
STEADY_EDGES_CM = bytes(range(10, 170, 10))

_WINDOW_POINTS = const(25)
_SETTLED = const(5)  # points that fill the median
_LEAST_LEVEL = const(5)  # points of a window at which the forearm is not steep
_FOREARM_CM = const(30)  # turns a change of direction into a distance


def _count(histogram: "array[int]", edges: bytes, distance_cm: int) -> None:
    at = BINS - 1
    while at >= 0 and distance_cm < edges[at]:
        at -= 1
    if at >= 0 and histogram[at] < 0xFFFF:
        histogram[at] += 1


class Progress:
    """Counts of 5 s windows since `clear`, by Doshi's distance index and by the steady one.

    The steady index is the path of the forearm's posture, less whatever is over within half a second.
    A window in which the forearm stays steep, as in walking, does not count towards it.
    """

    def __init__(self) -> None:
        self.doshi = zeros("H", BINS)
        self.steady = zeros("H", BINS)
        self._recent = zeros("H", posture.RECENT)
        self._last = zeros("H", 3)

    def clear(self) -> None:
        wipe(self.doshi)
        wipe(self.steady)

    def restart(self) -> None:
        self._points = -WARM_UP - _SETTLED
        self._path = self._level = 0

    def add_window(self, ticks: "array[int]") -> None:
        """Take the state of kernels/doshi.py, once a window has ended."""
        square = 0
        for axis in range(3):
            part = min(ticks[doshi.FINISHED + axis] // (doshi.PER_CM >> 6), 16000)  # 64ths of a cm
            square += part * part
        _count(self.doshi, DOSHI_EDGES_CM, root(square) >> 6)

    def add(self, point: "array[int]") -> None:
        """Take the next point of kernels/posture.py, and change it."""
        posture.despike(point, self._recent)
        square = posture.step_to(point, self._last)
        points = self._points = self._points + 1
        if points > 0:
            self._path += root(square)
            if abs(point[0] - LEVEL) <= STEEP:
                self._level += 1
        if points == _WINDOW_POINTS:
            if self._level >= _LEAST_LEVEL:
                _count(self.steady, STEADY_EDGES_CM, self._path * _FOREARM_CM // 4000)
            self._points = self._path = self._level = 0
