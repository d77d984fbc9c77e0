"""Joins runs of repetitions into sets."""

from micropython import const

from ..journal.records import ACCEPTED
from .rules import REJECTED
from .runs import Run
from .tally import Tally

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .repetitions import Repetition
    from .rules import Rules

_QUIET_FRAMES = const(40)  # 3.2 s after its last repetition, a set is logged in case the power fails
_MOST_REPETITIONS = const(9999)  # keeps every sum a small integer


class Sets:
    """Holds the set that is under way, and the `run` that may join it. Each call can leave two results:

    - `ended`, a set that is over, with its `ended_doubt`. The caller logs it, and clears it.
    - `is_open_due`: the caller should log `open_set()`, in case the power fails, and reset this.

    Runs of one exercise that are at most `longest_pause` frames apart are one set.
    """

    def __init__(self, labels: int, rules: "Rules", longest_pause: int) -> None:
        self.ended = Tally(labels)
        self.ended_doubt = ACCEPTED
        self.is_open_due = False
        self.run = Run(labels)
        self._rules = rules
        self._longest_pause = longest_pause
        self._earlier = Tally(labels)  # runs that are over
        self._both = Tally(labels)
        self._is_untold = False

    def add_repetition(self, repetition: "Repetition", x_sign: int) -> "Tally | None":
        """Take a repetition. Returns the accepted set that it has made grow, if any."""
        run, earlier = self.run.settled, self._earlier
        if repetition.is_first or repetition.start - self.run.end > self._longest_pause:
            self._end_run(True)
        if run.reps + earlier.reps >= _MOST_REPETITIONS:
            self._end_run(True)
            self._close()
        if not run.reps and repetition.start - earlier.end > self._longest_pause:
            self._close()
        if self.run.add_repetition(repetition, x_sign):
            self._end_run(False)
        if earlier.reps and not self._joins() and self._rules.judge(run) == ACCEPTED:
            self._close()
        self._is_untold = True
        present = self.open_set()
        return present if present and present.end == repetition.end else None

    def advance(self, frame: int, is_running: bool) -> None:
        """Let time pass, up to this frame. `is_running` says whether the counter still follows a run."""
        has_run = self.run.settled.reps > 0
        if not (has_run or self._earlier.reps):
            return
        quiet = frame - self.run.end
        if self._is_untold and quiet >= _QUIET_FRAMES:
            self._is_untold, self.is_open_due = False, True
        elif has_run and quiet > self._longest_pause and not is_running:
            self._end_run(True)
        elif not has_run and quiet > 3 * self._longest_pause:  # a halting run is found this long after it began
            self._close()

    def finish(self) -> bool:
        """End the stream. Call it again, after logging `ended`, until it returns False."""
        if self.run.settled.reps:
            self._end_run(True)
        elif self._earlier.reps:
            self._close()
        else:
            self.run.restart()
            return False
        return True

    def discard(self, frame: int) -> None:
        """Forget the runs that began at this frame or later."""
        self.run.settle()
        for tally in (self._earlier, self.run.settled):
            if tally.start >= frame:
                tally.clear()
        self.is_open_due = True

    def open_set(self) -> "Tally | None":
        """Return the accepted set that is under way, if there is one."""
        both = self._both
        both.clear()
        both.absorb(self._earlier)
        if not both.reps or self._joins():
            both.absorb(self.run.settled)
            both.absorb(self.run.tail)
        return both if self._rules.judge(both) == ACCEPTED else None

    def running_label(self) -> int:
        """Return the exercise that the present run is, even before it is a set, or -1."""
        tally = self.run.settled if self.run.settled.reps else self._earlier
        return tally.label() if self._rules.is_candidate(tally) else -1

    def _joins(self) -> bool:
        run = self.run.settled
        return self._rules.is_candidate(run) and run.label() == self._earlier.label()

    def _end_run(self, with_tail: bool) -> None:
        """Join the run to the set, begin a set with it, or log it apart. Without its tail, that is the next run."""
        run, earlier = self.run.settled, self._earlier
        if with_tail:
            self.run.settle()
        if earlier.reps and run.reps and not self._joins():
            doubt = self._rules.judge(run)
            if doubt == ACCEPTED or (self._rules.is_candidate(run) and self._rules.judge(earlier) == REJECTED):
                self._close()
            else:
                self._end(run, doubt)
        if earlier.reps or self._rules.is_candidate(run):
            earlier.absorb(run)
        run.clear()
        self.run.settle()
        self.is_open_due = True

    def _close(self) -> None:
        self._end(self._earlier, self._rules.judge(self._earlier))
        self.is_open_due = True

    def _end(self, tally: Tally, doubt: int) -> None:
        """Hand a tally to the caller, unless it is rejected. One call can end two, and an accepted one then wins."""
        if doubt != REJECTED and not (self.ended.reps and self.ended_doubt == ACCEPTED):
            self.ended.clear()
            self.ended.absorb(tally)
            self.ended_doubt = doubt
        tally.clear()
