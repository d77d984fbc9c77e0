"""Counts repetitions: by their strokes, and by their rhythm where vigorous movement hides those."""

from micropython import const

from ..kernels.path import ANGLES, PER_TEN_DEGREES, PLACE, farthest
from .path import Path
from .rhythm import Rhythm
from .strokes import Strokes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

_STOPPED_FRAMES = const(7)  # 0.6 s with no new point
_FOLLOW_EVERY = const(4)  # points
_SHORTEST_HOLD_FRAMES = const(13)  # 1 s; anything shorter is the turn at the top
_LONGEST_STALL_FRAMES = const(19)  # 1.5 s
_WIDEST_SWAY = const(26)  # 4 degrees
# The path's leaks shrink a stroke of n frames by 1 + (n / 42)**2.
_LEAK_FRAMES_SQUARED = const(42 * 42)


def _long_pause(path: Path, first: int, last: int) -> int:
    """Return the frames for which the wrist stood still within a stroke, if they are more than a surge's stall."""
    pause = path.arrival(last) - path.departure(first) - path.moving_frames(first, last)
    return pause if pause >= _LONGEST_STALL_FRAMES else 0


def _hook_frames(path: Path, first: int, top: int, release: int) -> int:
    """Return the frames of movement between two strokes, if it is more than a hold's sway.

    In a reach, the forearm can turn one way and then partly back, so the strokes end before the arm does.
    """
    turned = path.between(top, farthest(path.cells, top, top, release, ANGLES), 0, ANGLES)
    if turned < _WIDEST_SWAY or 5 * turned < path.between(first, top):
        return 0
    return min(path.moving_frames(top, release), 2 * path.moving_frames(first, top))  # a tremor moves all the time


class Repetition:
    """One repetition, or a lone stroke. It leads out from point `first` to `top`, and back from `release` to `last`.

    Times are in frames.
    """

    def __init__(self) -> None:
        self.first = self.top = self.release = self.last = 0
        self.is_first = False  # of a run of similar ones
        self.start = self.end = 0
        self.moving = 0
        self.held = 0  # at the top
        self.rested = 0  # since the run's repetition before
        self.degrees = self.travel_cm = 0
        self.pitch = 0  # midway between the two ends: the sine of the forearm's angle above the level, in Q12
        self.lift = 0  # how much that is higher at the top

    def measure(self, path: Path, first: int, top: int, release: int, last: int, has_returned: bool) -> None:
        """Describe the path out from `first` to `top`, and back from `release` to `last`.

        Unless the wrist `has_returned` to about where it started, only the stroke out gives the range.
        """
        first, top = path.stroke_start(first, top), path.stroke_end(first, top)
        if release < last:
            release, last = path.stroke_start(release, last), path.stroke_end(release, last)
        else:
            release = last = top
        # The height and the travel swing back after a stroke, so a pause can seem to lie early in the next one.
        late_rest, late_hold = _long_pause(path, first, top), _long_pause(path, release, last)
        rested = path.departure(first) + late_rest - self.end
        held = path.departure(release) + late_hold - path.arrival(top) if last > release else 0
        if held >= _SHORTEST_HOLD_FRAMES:
            held -= _hook_frames(path, first, top, release)
        self.rested = rested if rested >= _SHORTEST_HOLD_FRAMES and not self.is_first else 0
        self.held = held if held >= _SHORTEST_HOLD_FRAMES else 0
        self.first, self.top = first, top  # assigning four at once would allocate a tuple
        self.release, self.last = release, last
        self.start, self.end = path.departure(first) + late_rest, path.arrival(last)
        self.moving = path.moving_frames(first, top) + path.moving_frames(release, last)
        self.pitch = (path.pitch(first) + path.pitch(top)) >> 1
        self.lift = path.pitch(top) - path.pitch(first)

        # The range is between the two poses farthest apart, which need not be where the height turns.
        last = last if has_returned else top
        one = farthest(path.cells, first, first, last, ANGLES)
        turned = path.between(one, farthest(path.cells, one, first, last, ANGLES), 0, ANGLES)
        self.degrees = (10 * turned + PER_TEN_DEGREES // 2) // PER_TEN_DEGREES
        stroke = min(path.moving_frames(first, top), 100)
        travel = path.between(first, top, ANGLES, PLACE)
        travel += travel * stroke * stroke // _LEAK_FRAMES_SQUARED
        self.travel_cm = travel * 7 // PER_TEN_DEGREES  # with no turn, a degree stands for 0.7 cm


class Counter:
    """After `add` or `finish`, call `take` until it returns False. Each True leaves the next one in `repetition`.

    Repetitions come in time order. `longest_pause` is the longest hold or rest in a run, in frames.
    """

    def __init__(self, longest_pause: int) -> None:
        self.path = Path()
        self.strokes = Strokes(self.path, longest_pause)
        self.repetition = Repetition()
        self._rhythm = Rhythm()
        self._longest_pause = longest_pause
        self.restart()

    def restart(self) -> None:
        """Begin a new stream."""
        self.path.restart()
        self.strokes.restart()
        self._counted = 0  # the point at which the last repetition ended
        self._has_stopped = self._is_ending = False
        self._is_rhythm_due = False
        self._by_rhythm = False  # the rhythm has taken over from the strokes
        self._owed = 0  # repetitions that the rhythm has found between `_counted` and `_owed_until`
        self._owed_until = 0
        self._is_stroke_owed = False
        self._starts_run = True

    def add(self, history: "array[int]", frame: int) -> bool:
        """Take the frames' history after the frame with this number. Returns whether `take` may find something."""
        path = self.path
        if path.add(history, frame):
            self._rhythm.add_point(history, path.newest, path.peak_push())
            self.strokes.add_point()
            self._has_stopped = self._is_ending = False
            self._is_rhythm_due = path.newest % _FOLLOW_EVERY == 0
            return self._is_rhythm_due
        if path.waited == _STOPPED_FRAMES:
            self.strokes.add_stop()
            self._has_stopped = True
            return True
        self._is_ending = path.waited == self._longest_pause
        return self._is_ending

    def finish(self) -> None:
        """End the stream, so that a last, unfinished repetition can be taken."""
        self.strokes.add_stop()
        self._has_stopped = self._is_ending = self._is_rhythm_due = True

    def take(self) -> bool:
        """Find the next repetition, if there is one."""
        while not (self._owed or self._is_stroke_owed):
            if self.strokes.follow(self._has_stopped, self._is_ending):
                self._weigh_strokes()
            elif self._is_rhythm_due:
                self._is_rhythm_due = False
                self._follow_rhythm()
            else:
                return False
        self._measure_next()
        return True

    def _measure_next(self) -> None:
        repetition, strokes = self.repetition, self.strokes
        repetition.is_first, self._starts_run = self._starts_run, False
        if self._owed:
            first = self._counted
            last = first + (self._owed_until - first) // self._owed
            top = farthest(self.path.cells, first, first + 1, last, PLACE)
            repetition.measure(self.path, first, top, top, last, True)
            self._owed -= 1
        else:
            first, last = min(max(strokes.first, self._counted), strokes.top - 1), strokes.last
            repetition.measure(self.path, first, strokes.top, strokes.release, last, strokes.has_returned)
            self._is_stroke_owed = False
        self._counted = last

    def _weigh_strokes(self) -> None:
        """Accept the strokes' repetition unless the rhythm overrules it, with any that they missed before it."""
        strokes, period = self.strokes, self._rhythm.period()
        is_half = self._counted and 2 * (strokes.last - self._counted) < period
        if is_half or strokes.top <= self._counted or (self._by_rhythm and period):
            return
        self._by_rhythm = False
        self._is_stroke_owed = True
        if period:
            self._look_back(strokes.first, period, 1)
        if strokes.ordinal == 1 and not self._owed and strokes.first - self._counted >= period:
            self._starts_run = True

    def _follow_rhythm(self) -> None:
        period, uncounted = self._rhythm.period(), self.path.newest - self._counted
        if not period:
            self._by_rhythm = False
        elif not self._by_rhythm and 2 * uncounted >= 5 * period:
            self._look_back(self.path.newest - period, period, 2)
            self._by_rhythm = self._owed > 0
        elif (self._by_rhythm and uncounted > period + period // 5) or (
            self._is_ending and 4 * uncounted >= 3 * period
        ):
            length = self._rhythm.repeat_length(self._counted, period)
            self._by_rhythm = length > 0
            self._owed, self._owed_until = min(length, 1), min(self._counted + length, self.path.newest)

    def _look_back(self, end: int, period: int, fewest: int) -> None:
        """Owe the uncounted periods before the point `end` that are each like the next, if there are enough."""
        start, count = end, 0
        oldest = max(self._counted, self._rhythm.oldest())
        while 8 * (start - oldest) >= 5 * period:
            length = self._rhythm.repeat_length(start, period)
            if not length:
                break
            start, count = max(oldest, start - length), count + 1
        if count >= fewest:
            self._starts_run = self._starts_run or start - self._counted >= period
            self._counted, self._owed, self._owed_until = start, count, end
