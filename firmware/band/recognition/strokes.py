"""Finds repetitions as a stroke out and a stroke back. docs/repetitions.md has the method.

Whenever the wrist's path turns or stops, this looks back for similar strokes. Enough of them start a run, which is
then followed stroke by stroke. Only the path's shape counts, so speed, holds and rests change nothing.
"""

from micropython import const

from ..kernels import cells16, cells32, wipe
from ..kernels.path import PLACE, STEP, distance, total
from ..kernels.strokes import (
    BEFORE,
    BEGUN,
    FARTHEST,
    FIRST,
    LAST,
    MOSTLY_DONE,
    TURN,
    TURNED_BACK,
    WATCHER,
    WATCHERS,
    blend,
    find_stroke,
    likeness,
    top_speed,
    watch,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .path import Path

_SHORTEST_STROKE_FRAMES = const(3)  # 0.24 s; anything quicker is shaking
_MOST_STRAY_POINTS = const(112)  # between two strokes of a run: 9 s of other movement
_MOST_WOBBLE_POINTS = const(300)  # if that is slow, as the sway of a hold is
_STRAY_FRAMES = const(50)  # 4 s of other movement between two repetitions may be clearing up
# Strokes as small as the noise are never much alike. It is 2.7 degrees, and more for quick strokes, as a tremor's are.
_NOISE = const(17)
_QUICK_NOISE = const(90)  # divided by a stroke's frames

# Likenesses, in 256ths.
_ALIKE_TO_START = const(168)
_ALIKE_TO_STAY = const(152)
_ALIKE_TO_RETURN = const(64)  # the last stroke back often ends somewhere else, as in putting a weight down
_ALIKE_AT_ANY_SPEED = const(230)  # a weak arm may drop
_ALIKE_AFTER_STRAYING = const(218)  # clearing up can go out and back too
_JERK = const(27)  # a stroke this many sixteenths of the run's top speed is suspect
# Each stroke scores its likeness above _ALIKE_TO_START, less up to _UNEVEN for its time.
_UNEVEN = const(96)
_SCORE_TO_START = const(230)  # so three strokes at the least


class Strokes:
    """When `follow` returns True, a repetition runs from point `first` out to `top`, and from `release` back to `last`.

    `ordinal` is 1 for the first repetition of a run. `longest_pause` is the longest hold or rest in one, in frames.
    """

    def __init__(self, path: "Path", longest_pause: int) -> None:
        self.first = self.top = self.release = self.last = self.ordinal = 0
        self.has_returned = False  # to about where it started
        self._path = path
        self._longest_pause = longest_pause
        self._watchers = cells32(WATCHERS * WATCHER)
        self._found = cells32(2)
        self._trial = cells16(PLACE)  # the axis that a look back tries
        self._axis = cells16(PLACE)  # the run's stroke out is `_sign` times this
        self._sign = 1
        self._size = 0  # the axis's squared length
        self._usual = 0  # points that the run's strokes have
        self._speed = 0  # the run's top speed
        self._noise = 0
        self._home = 0  # the point at which the run was last in its start pose
        self._searched = 0  # where the last stroke ended, whether it belonged or not
        self._alive = 0  # the last point that belonged to the run
        self._least_return = 0
        self.restart()

    def restart(self) -> None:
        self.is_running = False
        self._is_out = False  # the stroke back is awaited
        self._counted = 0  # the point at which the last repetition ended
        wipe(self._watchers)

    def add_point(self) -> None:
        """Take the path's newest point, and start a run if it has turned after enough like strokes."""
        watchers, newest = self._watchers, self._path.newest
        turned = watch(self._path.cells, watchers, self._path.cells, newest)
        at = 0
        while turned:
            if turned & 1:
                self._look_back(at)
                watchers[at + BEFORE] = watchers[at + TURN]
                watchers[at + TURN] = watchers[at + FARTHEST]
                watchers[at + FARTHEST] = newest
            turned >>= 1
            at += WATCHER

    def add_stop(self) -> None:
        """The wrist has stopped, which ends a stroke as well as a turn does."""
        for watcher in range(WATCHERS):  # a range whose step is no literal would allocate
            self._look_back(watcher * WATCHER)

    def leads_out(self, first: int, last: int) -> bool:
        """Return whether a move is like the run's stroke out."""
        return likeness(self._axis, self._path.cells, first, last, self._sign, self._noise) >= _ALIKE_TO_STAY

    def follow(self, has_stopped: bool, is_ending: bool) -> bool:
        """Take the run's strokes up to the next whole repetition. If it `is_ending`, an unfinished stroke will do."""
        path, found = self._path, self._found
        while self.is_running:
            sign = -self._sign if self._is_out else self._sign
            state = find_stroke(self._axis, path.cells, self._searched, path.newest, sign, self._usual, found)
            if state < (BEGUN if is_ending else MOSTLY_DONE if has_stopped and self._is_out else TURNED_BACK):
                self.is_running = not (is_ending or self._is_stale())
                return is_ending and self._is_out and self._take_unfinished()
            self._searched = found[LAST]
            if not self._is_out:
                self._take_out(found[FIRST], found[LAST])
            elif self._take_back(found[FIRST], found[LAST]):
                return True
        return False

    def _is_stale(self) -> bool:
        """Return whether the run has had no stroke for too long, or its start pose has left the path's ring."""
        path, most_points = self._path, _MOST_STRAY_POINTS + 2 * self._usual
        if path.moving_frames(self._alive, path.newest) > 2 * _MOST_STRAY_POINTS:
            most_points = max(most_points, _MOST_WOBBLE_POINTS)
        is_late = path.frame - path.arrival(self._alive) > 3 * self._longest_pause
        return is_late or path.newest - self._alive > most_points or self._home < path.oldest()

    def _take_unfinished(self) -> bool:
        """Returns True for a repetition that the stream's end cut off on its way back."""
        path = self._path
        self._is_out = self.has_returned = False
        self.release = self.last = path.newest
        self.ordinal += 1
        return path.frame - path.arrival(self.top) < 2 * path.moving_frames(self.first, self.top)

    def _look_back(self, at: int) -> None:
        """Start a run if the two strokes that a watcher has seen are the last of enough like them."""
        before, turn, farthest = self._watchers[at + BEFORE], self._watchers[at + TURN], self._watchers[at + FARTHEST]
        if before < self._counted or not before < turn < farthest:
            return
        frames = self._path.moving_frames(before, farthest) >> 1
        if frames >= _SHORTEST_STROKE_FRAMES:
            self._try_axis(before, turn, farthest, _NOISE + _QUICK_NOISE // frames)

    def _try_axis(self, before: int, turn: int, farthest: int, noise: int) -> None:
        path, cells = self._path, self._path.cells
        axis, found = self._trial, self._found
        blend(axis, cells, turn, before, 1, 0)
        if likeness(axis, cells, turn, farthest, 1, noise) < _ALIKE_TO_STAY:
            return
        size = blend(axis, cells, turn, farthest, 1, 1)
        if self.is_running and size < self._size >> 2 and (self._is_out or self._is_near_top(turn)):
            return  # a wobble during a hold
        usual = (farthest - before) >> 1
        speed = top_speed(cells, before, farthest)
        start, oldest = path.newest, max(self._counted, path.oldest())
        sign = -1  # backwards in time, the last stroke goes against the axis
        strokes = score = points = last_frames = same_way_frames = 0
        while find_stroke(axis, cells, start, oldest, sign, usual, found):
            first, last = found[LAST], found[FIRST]
            alike = likeness(axis, cells, start if strokes else last, first, sign, noise)
            if alike < _ALIKE_TO_START and strokes > 1:  # getting into position may have run into the first stroke
                first = path.last_rest(first, last)
                alike = likeness(axis, cells, start, first, sign, noise)
            is_jerk = alike < _ALIKE_AT_ANY_SPEED and top_speed(cells, first, last) << 4 > _JERK * speed
            is_apart = strokes and path.departure(start) - path.arrival(last) > self._longest_pause
            if alike < _ALIKE_TO_START or is_jerk or is_apart:
                break
            frames = path.moving_frames(first, last)
            score += alike - _ALIKE_TO_START
            if same_way_frames:
                score -= _UNEVEN * abs(frames - same_way_frames) // (max(frames, same_way_frames) + 2)
            same_way_frames, last_frames = last_frames, frames
            points += last - first
            strokes += 1
            start, sign = first, -sign
        if score >= _SCORE_TO_START:
            self._axis, self._trial = axis, self._axis
            self._sign, self._size, self._usual = sign, size, points // strokes
            self._speed, self._noise = speed, noise
            self._home = self._searched = start
            self._alive = path.newest
            self.ordinal = 0
            self.is_running, self._is_out = True, False

    def _is_near_top(self, point: int) -> bool:
        return distance(self._path.cells, self._home, point, 0, PLACE) > self._size >> 1

    def _take_out(self, first: int, last: int) -> None:
        cells = self._path.cells
        strayed = total(cells, self._home, first, STEP)
        is_late = self._path.departure(first) - self._path.arrival(self._home) > _STRAY_FRAMES
        has_strayed = is_late and strayed > 2 * self._path.between(first, last)
        least = _ALIKE_AFTER_STRAYING if has_strayed else _ALIKE_TO_STAY
        if (
            self._likeness(first, last, self._sign) >= least
            and distance(cells, self._home, first, 0, PLACE) < self._size >> 1
        ):
            self.first, self.top = first, last
            self._is_out = True
            self._least_return = least if has_strayed else _ALIKE_TO_RETURN
            self._alive = max(self._alive, last)

    def _take_back(self, release: int, last: int) -> bool:
        """Returns whether it completes a repetition."""
        cells = self._path.cells
        self._is_out = False
        alike = self._likeness(self.top, last, -self._sign)
        if alike < self._least_return:
            return False
        # Patients tire, so the run's stroke follows theirs.
        self._size = blend(self._axis, cells, self.first, self.top, self._sign, 3)
        if alike >= _ALIKE_TO_STAY:
            self._size = blend(self._axis, cells, last, self.top, self._sign, 3)
            self._usual = (6 * self._usual + (self.top - self.first) + (last - release) + 4) >> 3
            self._speed = (self._speed + top_speed(cells, self.first, last)) >> 1
        self.has_returned = alike >= _ALIKE_TO_STAY
        self.release = release
        self.last = self._counted = self._home = last
        self._alive = max(self._alive, last)
        self.ordinal += 1
        return True

    def _likeness(self, first: int, last: int, sign: int) -> int:
        """Getting ready and clearing up can pass for a stroke, but are often much faster. They get a likeness of 0."""
        alike = likeness(self._axis, self._path.cells, first, last, sign, self._noise)
        if alike < _ALIKE_AT_ANY_SPEED and top_speed(self._path.cells, first, last) << 4 > _JERK * self._speed:
            return 0
        return alike
