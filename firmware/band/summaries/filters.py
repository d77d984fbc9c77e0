"""The filters that arm use and progress both start from."""

from ..kernels import doshi, posture, wipe, zeros
from .progress import Progress
from .use import Use

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array


class WristFilters:
    """Filters the acceleration, and adds it up in `use` and `progress`."""

    def __init__(self) -> None:
        self.use = Use()
        self.progress = Progress()
        self._ticks = zeros("i", doshi.STATE)
        self._ring = zeros("H", doshi.RING)
        self._filter = zeros("i", posture.STATE)
        self._point = zeros("H", 3)
        self.restart()

    def restart(self, was_long: bool = True) -> None:
        """Forget the filters' past, as after a gap or sleep. What was counted stays."""
        wipe(self._ticks)
        wipe(self._ring)
        wipe(self._filter)
        self.use.restart(was_long)
        self.progress.restart()

    def add(self, rows: "array[int]", count: int) -> None:
        """Take a block of fusion's rows."""
        if doshi.advance(self._ticks, self._ring, self.use.sums, rows, count):
            self.progress.add_window(self._ticks)
        first = 0  # a range takes more of the call's frame, which over 11 words goes on the heap
        while first + posture.STEP <= count:
            posture.smooth(rows, self._filter, first, self._point)
            self.use.add(self._point)
            self.progress.add(self._point)
            first += posture.STEP
