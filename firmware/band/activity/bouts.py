"""Windows that agree are joined into a set."""

from .cutting import HOP_FRAMES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    # label, first frame, frame after the last, confidence in thousandths
    OnBout = Callable[[int, int, int, int], None]

NOTHING = -1
_FEWEST_WINDOWS = 3
_BRIDGED_FRAMES = 3 * HOP_FRAMES
_MOST_WINDOWS = 1 << 19  # keeps the sum of confidences a small integer


class Sets:
    """A label's set lasts until three windows in a row say something else."""

    def __init__(self, label_count: int, on_bout: "OnBout") -> None:
        self._on_bout = on_bout
        self._start = [0] * label_count
        self._end = [0] * label_count
        self._windows = [0] * label_count
        self._confidence = [0] * label_count
        self._taken = 0  # sets do not overlap

    def add(self, label: int, start: int, end: int, confidence: int) -> None:
        if label != NOTHING:
            if not self._windows[label]:
                self._start[label] = start
                self._confidence[label] = 0
            self._end[label] = end
            self._confidence[label] += confidence
            self._windows[label] += 1
        for other in range(len(self._windows)):
            if end - self._end[other] >= _BRIDGED_FRAMES or self._windows[other] == _MOST_WINDOWS:
                self._close(other)

    def finish(self) -> None:
        for label in range(len(self._windows)):
            self._close(label)
        self._taken = 0

    def _close(self, label: int) -> None:
        windows = self._windows[label]
        start, end = max(self._start[label], self._taken), self._end[label]
        if windows >= _FEWEST_WINDOWS and end > start and windows == max(self._windows):
            self._on_bout(label, start, end, self._confidence[label] // windows)
            self._taken = end
        self._windows[label] = 0
