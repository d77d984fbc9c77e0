"""Counts repetitions as frames arrive. docs/repetitions.md has the method.

A repetition is a stroke out and a stroke back. Whenever the wrist's path turns, the counter looks back
for similar strokes. Enough of them start a run, which is then followed stroke by stroke.
"""

from micropython import const

from ..kernels import ZERO32, cells16, cells32, wipe
from ..kernels import repetitions as kernels
from ..kernels.arithmetic import root
from ..kernels.repetitions import BEFORE, FARTHEST, FIRST, HISTORY, LAST, POINT, TURN, WATCHER, WATCHERS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

_PAUSE_FRAMES = const(112)  # 9 s, the longest hold or pause inside a run
_SHORTEST_STROKE_FRAMES = const(3)  # 0.24 s; anything quicker is shaking
_FOLLOW_EVERY = const(4)  # frames
_MOST_AT_ONCE = const(128)  # the path has room for no more repetitions
_OVER = const(2)  # from `find_stroke`

# Likenesses, in 256ths. Starting a run takes more than staying in one.
_ALIKE_TO_START = const(180)
_ALIKE_TO_STAY = const(154)
_ALIKE_TO_RETURN = const(64)  # the last stroke back often ends somewhere else, as in putting a weight down
_ALIKE_AT_ANY_SPEED = const(230)  # a weak arm may drop
# A stroke's evidence is its likeness above _ALIKE_TO_START, at most 76, less up to _UNEVEN for its time.
_UNEVEN = const(96)
_EVIDENCE = const(230)  # so four strokes at the least


class Counter:
    """Finds repetitions, in time order. They never overlap.

    After `add` or `finish`, `found` has four cells for each of `found_count` new ones: start frame, end frame, range
    in degrees, and an ordinal that is 1 for the first of a run of similar ones.
    """

    def __init__(self) -> None:
        self.found = cells32(4 * _MOST_AT_ONCE)
        self.found_count = 0
        self._path = cells16(HISTORY * kernels.ROW)
        self._filters = cells32(kernels.FILTERS)
        self._watchers = cells32(WATCHERS * WATCHER)
        self._found = cells32(2)
        self._trial = cells16(POINT)  # the axis that a look back tries
        self._axis = cells16(POINT)  # the run's stroke out is `_sign` times this
        self._sign = 1
        self._size = 0  # the axis's squared length
        self._usual = 0  # frames that the run's strokes take
        self._speed = 0  # the run's top speed, squared
        self._ordinal = 0
        self._home = 0  # the frame at which the run was last in its start pose
        self._searched = 0  # the frame at which the last stroke ended, whether it belonged or not
        self._alive = 0  # the last frame that belonged to the run
        self._out_start = self._out_end = 0  # the end is 0 unless the stroke back is awaited
        self._frame = -1
        self._running = False
        self._restart()

    def add(self, frames: "array[int]", at: int) -> int:
        """Take the next frame, which is at cell `at` of `frames`. Returns `found_count`."""
        self.found_count = 0
        self._frame += 1
        kernels.extend(frames, self._filters, at, self._path, self._frame)
        turned = kernels.watch(self._path, self._watchers, self._path, self._frame)
        if turned:
            for index in range(WATCHERS):
                if turned >> index & 1 and self._move_watcher(index * WATCHER):
                    self._follow(False)
        if self._running and self._frame % _FOLLOW_EVERY == 0:
            self._follow(self._frame - self._alive > _PAUSE_FRAMES + 2 * self._usual)
        return self.found_count

    def is_running(self) -> bool:
        return self._running

    def finish(self) -> int:
        """End the stream, as at a gap. The next frame is number 0. Returns `found_count`."""
        self.found_count = 0
        for index in range(WATCHERS):
            if self._move_watcher(index * WATCHER):
                self._follow(False)
        if self._running:
            self._follow(True)
            if self._out_end and self._frame - self._out_end < 2 * self._usual:
                self._count(self._frame, self._frame, False)  # cut off on its way back
        self._restart()
        return self.found_count

    def _restart(self) -> None:
        self._frame = -1
        self._counted = 0  # the frame at which the last repetition ended
        self._running = False
        wipe(self._filters, ZERO32)
        wipe(self._watchers)

    def _move_watcher(self, at: int) -> bool:
        """Returns whether that started a run."""
        watchers = self._watchers
        before, turn, farthest = watchers[at + BEFORE], watchers[at + TURN], watchers[at + FARTHEST]
        watchers[at + BEFORE] = turn
        watchers[at + TURN] = farthest
        watchers[at + FARTHEST] = max(self._frame, 0)
        if before < self._counted or farthest - before < 2 * _SHORTEST_STROKE_FRAMES:
            return False
        return self._look_back(before, turn, farthest)

    def _look_back(self, before: int, turn: int, farthest: int) -> bool:
        """Start a run if the strokes between these turning points are the last of enough like them."""
        path, axis, found = self._path, self._trial, self._found
        kernels.blend(axis, turn, before, path, 1, 0)
        if kernels.likeness(axis, turn, farthest, path, 1) < _ALIKE_TO_STAY:
            return False
        size = kernels.blend(axis, turn, farthest, path, 1, 1)
        if self._running and self._out_end and size < self._size >> 2:
            return False  # a wobble during a hold
        usual = (farthest - before) >> 1
        speed = kernels.top_speed(path, before, farthest)
        start = self._frame
        oldest = max(self._counted, start - (HISTORY - 1))
        sign = -1  # backwards in time, the last stroke goes against the axis
        strokes = evidence = total_frames = last_frames = same_way_frames = 0
        while kernels.find_stroke(axis, 0, path, start, oldest, sign, usual, found):
            end = found[FIRST]
            alike = kernels.likeness(axis, start if strokes else end, found[LAST], path, sign)
            if alike < _ALIKE_TO_START or start - end > _PAUSE_FRAMES:
                break
            if self._is_jerk(found[LAST], end, alike, speed):
                break
            start = found[LAST]
            frames = end - start
            evidence += alike - _ALIKE_TO_START
            if same_way_frames:
                evidence -= _UNEVEN * abs(frames - same_way_frames) // (max(frames, same_way_frames) + 2)
            same_way_frames, last_frames = last_frames, frames
            total_frames += frames
            strokes += 1
            sign = -sign
        if evidence >= _EVIDENCE:
            self._axis, self._trial = axis, self._axis
            self._sign, self._size, self._usual = sign, size, total_frames // strokes
            self._speed = speed
            self._home = self._searched = start
            self._alive = self._frame
            self._ordinal = self._out_end = 0
            self._running = True
        return evidence >= _EVIDENCE

    def _follow(self, ending: bool) -> None:
        """Take the run's strokes since the last one. If it is `ending`, an unfinished one will do."""
        while self._find_next() >= (1 if ending else _OVER):
            self._take_stroke(self._found[FIRST], self._found[LAST])
        if ending or self._frame - self._home >= HISTORY - _FOLLOW_EVERY:
            self._running = False

    def _find_next(self) -> int:
        return kernels.find_stroke(
            self._axis,
            0,
            self._path,
            self._searched,
            self._frame,
            -self._sign if self._out_end else self._sign,
            self._usual,
            self._found,
        )

    def _take_stroke(self, start: int, end: int) -> None:
        self._searched = end
        if self._out_end:
            alike = self._likeness(self._out_end, end, -self._sign)
            if alike >= _ALIKE_TO_RETURN:
                self._count(start, end, alike >= _ALIKE_TO_STAY)
            self._out_end = 0
        elif (
            self._likeness(start, end, self._sign) >= _ALIKE_TO_STAY
            and kernels.reach(self._path, self._home, start, start, POINT, self._found) < self._size
        ):
            self._out_start, self._out_end = start, end
            self._alive = max(self._alive, end)

    def _likeness(self, start: int, end: int, sign: int) -> int:
        alike = kernels.likeness(self._axis, start, end, self._path, sign)
        is_jerk = alike < _ALIKE_AT_ANY_SPEED and kernels.top_speed(self._path, start, end) >> 2 > self._speed
        return 0 if is_jerk else alike

    def _is_jerk(self, start: int, end: int, alike: int, speed: int) -> bool:
        """Getting ready and clearing up can pass for a stroke, but are often over twice as fast."""
        return alike < _ALIKE_AT_ANY_SPEED and kernels.top_speed(self._path, start, end) >> 2 > speed

    def _count(self, back_start: int, end: int, returned: bool) -> None:
        """Unless the wrist `returned` to about where it started, only the stroke out is measured."""
        path, found = self._path, self._found
        start, top = self._out_start, self._out_end  # four at once would allocate a tuple
        last = end if returned else top
        # Patients tire, so the run's stroke follows theirs.
        self._size = kernels.blend(self._axis, start, top, path, self._sign, 3)
        if returned:
            self._size = kernels.blend(self._axis, end, top, path, self._sign, 3)
            self._usual = (6 * self._usual + (top - start) + (end - back_start) + 4) >> 3
            self._speed = (self._speed + kernels.top_speed(path, start, end)) >> 1
        self._counted = self._home = end
        self._alive = max(self._alive, end)
        self._ordinal += 1
        # The range is between the two poses farthest apart, which need not be where the height turns.
        kernels.reach(path, start, start, last, kernels.ANGLES, found)
        turned = root(kernels.reach(path, found[LAST], start, last, kernels.ANGLES, found))
        at = 4 * self.found_count
        self.found[at], self.found[at + 1] = start, end
        self.found[at + 2], self.found[at + 3] = (10 * turned + 16) // kernels.PER_TEN_DEGREES, self._ordinal
        self.found_count += 1
