"""Runs of similar repetitions become sets, if their windows are an exercise and agree on which."""

from array import array

from micropython import const

from ..kernels.frames import SAMPLES
from .windows import HOP_FRAMES, WINDOW_FRAMES

_STILL = const(-1)  # in place of a window's label
_KEPT_WINDOWS = const(32)  # 64 s; the counter looks back 41
_PAUSE_FRAMES = const(150)  # 12 s: a run that starts sooner can continue a set
_QUIET_FRAMES = const(40)  # 3.2 s after its last repetition, a set is logged in case the power fails
_MOST_REPETITIONS = const(9999)  # keeps every sum a small integer

FEWEST_REPETITIONS = 3
_FEWEST_WINDOWS = const(3)
# One window counts for no more than these.
_MOST_DISTANCE = const(150)
_MOST_LEAD = const(30)
# Means over a run's windows. See gate.py for the distances.
_FARTHEST = const(80)
_LEAST_LEAD = const(6)  # over everyday movement
_EXTRA_LEAD = const(20)  # in all, so that a short run must be clearer


class Tally:
    """Repetitions, and the windows that they span. Times are in frames."""

    def __init__(self, labels: int) -> None:
        self.votes = [0] * labels
        self.confidence_sums = [0] * labels
        self.clear()

    def clear(self) -> None:
        self.start = self.end = self.reps = self.degrees = self.frames = 0
        self.windows = self.distance = self.lead = 0
        for label in range(len(self.votes)):
            self.votes[label] = self.confidence_sums[label] = 0

    def absorb(self, later: "Tally") -> None:
        if not later.reps:
            return
        if not self.reps:
            self.start = later.start
        self.end = later.end
        self.reps += later.reps
        self.degrees += later.degrees
        self.frames += later.frames
        self.windows += later.windows
        self.distance += later.distance
        self.lead += later.lead
        for label in range(len(self.votes)):
            self.votes[label] += later.votes[label]
            self.confidence_sums[label] += later.confidence_sums[label]

    def label(self) -> int:
        return self.votes.index(max(self.votes))

    def confidence(self) -> int:
        """In thousandths. A window that says something else counts as 0."""
        return self.confidence_sums[self.label()] // self.windows

    def figures(self) -> "tuple[int, ...]":
        """Return start, end, confidence, repetitions, their mean degrees and samples, and the label."""
        reps = self.reps
        degrees, samples = (self.degrees + reps // 2) // reps, (self.frames * SAMPLES + reps // 2) // reps
        return self.start, self.end, self.confidence(), reps, degrees, samples, self.label()

    def is_exercise(self, other: int) -> bool:
        return (
            self.windows > 0
            and self.label() != other
            and 2 * max(self.votes) >= self.windows
            and self.distance < _FARTHEST * self.windows
            and self.lead > _LEAST_LEAD * self.windows
        )

    def is_set(self, other: int) -> bool:
        return (
            self.reps >= FEWEST_REPETITIONS
            and self.windows >= _FEWEST_WINDOWS
            and self.is_exercise(other)
            and self.lead > _LEAST_LEAD * self.windows + _EXTRA_LEAD
        )


class Sets:
    """Appends (figures, is_final) to `changes` when a set pauses, and again when it ends. No figures withdraw it."""

    def __init__(self, labels: int, other: int) -> None:
        self.changes: list[tuple[tuple[int, ...], bool]] = []
        self.counted_label = self.counted = 0
        self._other = other
        self._earlier = Tally(labels)  # runs that are over, and that the present one may join
        self._run = Tally(labels)
        self._both = Tally(labels)
        self._ring = array("h", range(4 * _KEPT_WINDOWS))
        self._windows = self._taken = 0
        self._untold = False
        self._told = False

    def add_window(self, moving: bool, label: int, confidence: int, distance: int, lead: int) -> None:
        at = 4 * (self._windows % _KEPT_WINDOWS)
        ring = self._ring
        ring[at], ring[at + 1] = label if moving else _STILL, confidence
        ring[at + 2], ring[at + 3] = min(distance, _MOST_DISTANCE), max(-_MOST_LEAD, min(_MOST_LEAD, lead))
        self._windows += 1
        self._take_windows()

    def advance(self, frame: int, is_running: bool) -> None:
        """Call it every block."""
        end = self._run.end
        if self._untold and frame - end >= _QUIET_FRAMES:
            self._untold = False
            self._tell(self._present(), False)
        elif self._run.reps and frame - end > _PAUSE_FRAMES and not is_running:
            self._end_run()
        elif self._earlier.reps and not self._run.reps and frame - self._earlier.end > 3 * _PAUSE_FRAMES:
            self._close()  # the counter tells of a slow run this long after it began

    def finish(self) -> None:
        self._end_run()
        self._close()
        self._windows = self._taken = 0

    def add_repetition(self, start: int, end: int, degrees: int, ordinal: int) -> bool:
        """Returns whether it made a set grow, to `counted` of `counted_label`."""
        run = self._run
        if ordinal == 1:
            self._end_run()
        if run.reps + self._earlier.reps >= _MOST_REPETITIONS:
            self._end_run()
            self._close()
        if not run.reps:
            run.start = start
            if start - self._earlier.end > _PAUSE_FRAMES:
                self._close()
        run.end = end
        run.reps += 1
        run.degrees += degrees
        run.frames += end - start
        self._take_windows()
        self._untold = True
        present = self._present()
        if present and present.end == end:
            self.counted_label, self.counted = present.label(), present.reps
            return True
        return False

    def _take_windows(self) -> None:
        """A window belongs to the run in which its middle lies."""
        run, ring = self._run, self._ring
        self._taken = max(self._taken, self._windows - _KEPT_WINDOWS)
        while run.reps and self._taken < self._windows:
            middle = self._taken * HOP_FRAMES + WINDOW_FRAMES // 2
            if middle > run.end:
                break
            at = 4 * (self._taken % _KEPT_WINDOWS)
            self._taken += 1
            if middle >= run.start and ring[at] != _STILL:
                run.windows += 1
                run.votes[ring[at]] += 1
                run.confidence_sums[ring[at]] += ring[at + 1]
                run.distance += ring[at + 2]
                run.lead += ring[at + 3]

    def _joins(self) -> bool:
        return self._run.is_exercise(self._other) and self._run.label() == self._earlier.label()

    def _present(self) -> "Tally | None":
        """The set under way, if there is one."""
        earlier, run, both = self._earlier, self._run, self._both
        if earlier.reps and not self._joins():
            if not run.is_set(self._other):
                return earlier if earlier.is_set(self._other) else None
            self._close()
        both.clear()
        both.absorb(earlier)
        both.absorb(run)
        return both if both.is_set(self._other) else None

    def _end_run(self) -> None:
        run = self._run
        if run.is_exercise(self._other) and (self._joins() or run.is_set(self._other) or not self._earlier.reps):
            if self._earlier.reps and not self._joins():
                self._close()
            self._earlier.absorb(run)
        run.clear()
        self._untold = False
        self._tell(self._present(), False)

    def _close(self) -> None:
        if self._earlier.reps:
            self._tell(self._earlier if self._earlier.is_set(self._other) else None, True)
            self._earlier.clear()

    def _tell(self, tally: "Tally | None", final: bool) -> None:
        if tally or self._told:
            self.changes.append((tally.figures() if tally else (), final))
        self._told = tally is not None and not final
