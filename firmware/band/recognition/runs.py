"""Matches a run's repetitions with their windows, and notices when its strokes become another exercise."""

from array import array

from micropython import const

from .rules import FEWEST_REPETITIONS
from .tally import Tally

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .classifier import Classifier
    from .repetitions import Repetition

# Windows wait in a ring until a repetition claims them. Each has six cells.
_MIDDLE = const(0)  # a frame's number
_LABEL = const(1)
_CONFIDENCE = const(2)
_DISTANCE = const(3)
_LEAD = const(4)
_CHANGE = const(5)
_CELLS = const(6)
_KEPT_WINDOWS = const(32)  # 64 s of movement
# One window counts for no more than these. gate.py explains the distances.
_MOST_DISTANCE = const(150)
_MOST_LEAD = const(30)
_MOST_CHANGE = const(60)  # two exercises differ by more, and 99 in 100 neighbouring repetitions by less
_USUAL_CHANGE = const(10)  # stands in for that of a run's first window

# Labels flicker between two like exercises. So with no break before it, a tail is another exercise only if it is long,
# and both it and the run before it are this sure, in thousandths.
_SURE = const(880)
_LONGEST_TAIL = const(6)  # windows
# Everyday movement can run into an exercise, or out of it, with strokes that are alike.
_FAR_APART = const(40)
_FAR_TAIL = const(4)  # windows
_BREAK_FRAMES = const(13)  # 1 s, beyond one and a half of the run's cycles


class Run:
    """Adds up one run. Its last repetitions wait in `tail` while they differ from the `settled` ones."""

    def __init__(self, labels: int) -> None:
        self.settled = Tally(labels)
        self.tail = Tally(labels)
        self._ring = array("i", range(_CELLS * _KEPT_WINDOWS))
        self._since_break = 0  # repetitions since an unusual pause, or one that was unlike the one before
        self.restart()

    def restart(self) -> None:
        """Begin a new stream."""
        self.end = 0  # of the last repetition, in frames
        self._windows = self._taken = 0

    def add_window(self, middle: int, found: "Classifier") -> None:
        """Take what the classifier made of a moving window, with the frame in its middle."""
        ring, at = self._ring, _CELLS * (self._windows % _KEPT_WINDOWS)
        ring[at + _MIDDLE], ring[at + _LABEL], ring[at + _CONFIDENCE] = middle, found.label, found.confidence
        ring[at + _DISTANCE] = min(found.distance, _MOST_DISTANCE)
        ring[at + _LEAD] = max(-_MOST_LEAD, min(_MOST_LEAD, found.lead))
        ring[at + _CHANGE] = min(found.change, _MOST_CHANGE)
        self._windows += 1
        self._take_windows(self.tail if self.tail.reps else self.settled)

    def add_repetition(self, repetition: "Repetition", x_sign: int) -> bool:
        """Take a repetition. Returns whether the tail has now proved to be another exercise."""
        settled, tail = self.settled, self.tail
        change, waited = tail.change, repetition.end - self.end - _BREAK_FRAMES
        self.end = repetition.end
        tail.add_repetition(repetition, x_sign)
        self._take_windows(tail)
        is_late = 2 * waited * (settled.reps - 1) > 3 * (settled.end - settled.start)
        self._since_break = 0 if is_late or tail.change - change >= _MOST_CHANGE else self._since_break + 1
        if settled.windows >= FEWEST_REPETITIONS and not tail.windows:
            return False
        if settled.windows >= FEWEST_REPETITIONS and abs(self._further()) >= _FAR_APART:
            return self._ends_or_begins_exercise()
        if settled.windows < FEWEST_REPETITIONS or tail.label() == settled.label():
            self.settle()
            return False
        if self._since_break <= tail.reps:  # the move from one exercise to the next may have passed for a repetition
            is_other = tail.windows >= FEWEST_REPETITIONS * (1 + tail.votes[settled.label()])
        else:
            is_other = tail.windows >= _LONGEST_TAIL and min(tail.confidence(), settled.confidence()) >= _SURE
        if tail.windows >= _LONGEST_TAIL and not is_other:
            self.settle()
        return is_other

    def settle(self) -> None:
        """Make the tail part of the run."""
        self.settled.absorb(self.tail)
        self.tail.clear()

    def _further(self) -> int:
        """Return how much further from every exercise the tail is than the run before it."""
        return self.tail.distance // self.tail.windows - self.settled.distance // self.settled.windows

    def _ends_or_begins_exercise(self) -> bool:
        """Return whether a tail that is much further or nearer is long enough to part it from the run."""
        settled, tail = self.settled, self.tail
        if tail.windows < _FAR_TAIL:
            return False
        if self._further() < 0 and settled.reps <= _LONGEST_TAIL and settled.label() == tail.label():
            settled.forget_windows()  # the same exercise, seen while the attitude was still settling
            self.settle()
            return False
        return True

    def _take_windows(self, tally: Tally) -> None:
        """Give a tally the windows whose middle lies in the run, up to its end."""
        ring, start = self._ring, self.settled.start if self.settled.reps else tally.start
        self._taken = max(self._taken, self._windows - _KEPT_WINDOWS)
        while tally.reps and self._taken < self._windows:
            at = _CELLS * (self._taken % _KEPT_WINDOWS)
            if ring[at + _MIDDLE] > tally.end:
                break
            self._taken += 1
            if ring[at + _MIDDLE] >= start:
                tally.change += ring[at + _CHANGE] if self.settled.windows or tally.windows else _USUAL_CHANGE
                tally.add_window(ring[at + _LABEL], ring[at + _CONFIDENCE], ring[at + _DISTANCE], ring[at + _LEAD])
