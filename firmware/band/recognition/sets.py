"""Joins runs of repetitions into sets."""

from array import array

from micropython import const

from ..journal.records import ACCEPTED
from .rules import FEWEST_REPETITIONS, REJECTED
from .tally import Tally

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .repetitions import Repetition
    from .rules import Rules

# Windows wait in a ring until a repetition claims them. Each has five cells.
_MIDDLE = const(0)  # a frame's number
_LABEL = const(1)
_CONFIDENCE = const(2)
_DISTANCE = const(3)
_LEAD = const(4)
_CELLS = const(5)
_KEPT_WINDOWS = const(32)  # 64 s of movement
# One window counts for no more than these.
_MOST_DISTANCE = const(150)
_MOST_LEAD = const(30)

_BREAK_FRAMES = const(25)  # 2 s: after such a rest, the same strokes may be another exercise
_QUIET_FRAMES = const(40)  # 3.2 s after its last repetition, a set is logged in case the power fails
_MOST_REPETITIONS = const(9999)  # keeps every sum a small integer


class Sets:
    """Holds the set that is under way, and the run that may join it. Each call can leave two results:

    - `ended`, a set that is over, with its `ended_doubt`. The caller logs it, and clears it.
    - `is_open_due`: the caller should log `open_set()`, in case the power fails, and reset this.

    Runs of one exercise that are at most `longest_pause` frames apart are one set.
    """

    def __init__(self, labels: int, rules: "Rules", longest_pause: int) -> None:
        self.ended = Tally(labels)
        self.ended_doubt = ACCEPTED
        self.is_open_due = False
        self._rules = rules
        self._longest_pause = longest_pause
        self._earlier = Tally(labels)  # runs that are over
        self._run = Tally(labels)
        self._both = Tally(labels)
        self._is_cut = False  # `_run` is the rest of the run that `_earlier` ends with, and may be another exercise
        self._is_untold = False
        self._ring = array("i", range(_CELLS * _KEPT_WINDOWS))
        self._windows = self._taken = 0

    def add_window(self, middle: int, label: int, confidence: int, distance: int, lead: int) -> None:
        """Take what the classifier made of a moving window, with the frame in its middle."""
        ring, at = self._ring, _CELLS * (self._windows % _KEPT_WINDOWS)
        ring[at + _MIDDLE], ring[at + _LABEL], ring[at + _CONFIDENCE] = middle, label, confidence
        ring[at + _DISTANCE] = min(distance, _MOST_DISTANCE)
        ring[at + _LEAD] = max(-_MOST_LEAD, min(_MOST_LEAD, lead))
        self._windows += 1
        self._take_windows()

    def add_repetition(self, repetition: "Repetition", x_sign: int) -> "Tally | None":
        """Take a repetition. Returns the accepted set that it has made grow, if any."""
        run = self._run
        if repetition.is_first or repetition.start - run.end > self._longest_pause:
            self._end_run()
        elif repetition.rested >= _BREAK_FRAMES and not self._is_cut and self._is_other_exercise(repetition):
            self._end_run()
            self._is_cut = True
        if run.reps + self._earlier.reps >= _MOST_REPETITIONS:
            self._end_run()
            self._close()
        if not run.reps and repetition.start - self._earlier.end > self._longest_pause:
            self._close()
        run.add_repetition(repetition, x_sign)
        self._take_windows()
        if self._is_cut and self._newest_label(repetition) == self._earlier.label():
            self._end_run()
        if self._earlier.reps and not self._joins() and self._rules.judge(run) == ACCEPTED:
            self._close()
        self._is_untold = True
        present = self.open_set()
        return present if present and present.end == repetition.end else None

    def advance(self, frame: int, is_running: bool) -> None:
        """Let time pass, up to this frame. `is_running` says whether the counter still follows a run."""
        if not (self._run.reps or self._earlier.reps):
            return
        quiet = frame - max(self._run.end, self._earlier.end)
        if self._is_untold and quiet >= _QUIET_FRAMES:
            self._is_untold, self.is_open_due = False, True
        elif self._run.reps and quiet > self._longest_pause and not is_running:
            self._end_run()
        elif not self._run.reps and quiet > 3 * self._longest_pause:  # a halting run is found this long after it began
            self._close()

    def finish(self) -> bool:
        """End the stream. Call it again, after logging `ended`, until it returns False."""
        self._windows = self._taken = 0
        if self._run.reps:
            self._end_run()
        elif self._earlier.reps:
            self._close()
        else:
            return False
        return True

    def discard(self, frame: int) -> None:
        """Forget the runs that began at this frame or later."""
        for tally in (self._earlier, self._run):
            if tally.start >= frame:
                tally.clear()
        self.is_open_due = True

    def open_set(self) -> "Tally | None":
        """Return the accepted set that is under way, if there is one."""
        both = self._both
        both.clear()
        both.absorb(self._earlier)
        if not both.reps or self._joins():
            both.absorb(self._run)
        return both if self._rules.judge(both) == ACCEPTED else None

    def running_label(self) -> int:
        """Return the exercise that the present run is, even before it is a set, or -1."""
        tally = self._run if self._run.reps else self._earlier
        return tally.label() if self._rules.is_candidate(tally) else -1

    def _newest_label(self, repetition: "Repetition") -> int:
        """Return the label of the newest window if that lies in the repetition, and otherwise -1."""
        at = _CELLS * ((self._windows - 1) % _KEPT_WINDOWS)
        return self._ring[at + _LABEL] if self._windows and self._ring[at + _MIDDLE] >= repetition.start else -1

    def _is_other_exercise(self, repetition: "Repetition") -> bool:
        present = self.open_set()
        label = self._newest_label(repetition)
        return present is not None and present.end == self._run.end and label not in (-1, present.label())

    def _take_windows(self) -> None:
        """Give the run the windows whose middle lies in it."""
        run, ring = self._run, self._ring
        self._taken = max(self._taken, self._windows - _KEPT_WINDOWS)
        while run.reps and self._taken < self._windows:
            at = _CELLS * (self._taken % _KEPT_WINDOWS)
            if ring[at + _MIDDLE] > run.end:
                break
            self._taken += 1
            if ring[at + _MIDDLE] >= run.start:
                run.add_window(ring[at + _LABEL], ring[at + _CONFIDENCE], ring[at + _DISTANCE], ring[at + _LEAD])

    def _joins(self) -> bool:
        run = self._run
        if self._is_cut and run.reps < FEWEST_REPETITIONS:
            return True
        return self._rules.is_candidate(run) and run.label() == self._earlier.label()

    def _end_run(self) -> None:
        run, earlier = self._run, self._earlier
        if earlier.reps and run.reps and not self._joins():
            doubt = self._rules.judge(run)
            if doubt == ACCEPTED or (self._rules.is_candidate(run) and self._rules.judge(earlier) == REJECTED):
                self._close()
            else:
                self._end(run, doubt)
        if earlier.reps or self._rules.is_candidate(run):
            earlier.absorb(run)
        run.clear()
        self._is_cut = False
        self.is_open_due = True

    def _close(self) -> None:
        self._end(self._earlier, self._rules.judge(self._earlier))
        self._is_cut = False
        self.is_open_due = True

    def _end(self, tally: Tally, doubt: int) -> None:
        """One call can end two tallies. The second then takes the place of a doubtful first."""
        if doubt != REJECTED and not (self.ended.reps and self.ended_doubt == ACCEPTED):
            self.ended.clear()
            self.ended.absorb(tally)
            self.ended_doubt = doubt
        tally.clear()
