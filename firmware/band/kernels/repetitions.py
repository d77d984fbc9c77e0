"""The wrist's path, and the strokes in it. docs/repetitions.md has the method.

The path is a ring of the last HISTORY points, one a frame, in PER_TEN_DEGREES counts: the angle turned
about each axis, the wrist's level travel along each axis, and its height. 1 cm weighs as much as 0.8
degrees on the level and 1.6 in height. Points wrap round, so only their differences mean anything. A
difference is read as 14 signed bits (2560 degrees), which keeps every sum of seven products within 2**29.
An axis is such a difference, stored plus ZERO16.
"""

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr16, ptr32

_ZERO16 = const(1 << 15)
_ZERO32 = const(1 << 29)
_RATE = const(3)  # a frame's cells
_UP = const(6)
_ONE_G = const(4096)

HISTORY = const(512)  # 41 s: five strokes of the slowest repetition
ANGLES = const(3)
_HEIGHT = const(6)
POINT = const(7)
PER_TEN_DEGREES = const(32)  # 16.4 counts a deg/s at 12.5 Hz, over 64
_RING = const(HISTORY - 1)
_HALF = const(1 << 13)
_WRAP = const((1 << 14) - 1)

# The filters' state is three cells for each cell of a point. An angle has its sum, in 256ths of a count,
# and the last two rates. Travel and height have the push's bias, the speed and the place.
FILTERS = const(3 * POINT)

# A watcher is three frame numbers: the last two turning points, and the farthest point since.
BEFORE = const(0)
TURN = const(1)
FARTHEST = const(2)
WATCHER = const(3)
WATCHERS = const(3)
_FINEST_RETREAT = const(26 * 26)  # 8 degrees, squared; the other watchers wait for 16 and 32

# What `find_stroke` writes.
FIRST = const(0)
LAST = const(1)

_STALL_FRAMES = const(6)  # 0.5 s
_CREEP = const(12)  # moving this many times slower than the usual stroke is resting
_LARGEST_GAIN = const(1 << 29)
_NOISE = const(24 * 24)  # 7.5 degrees, squared: strokes as small as this are never much alike


@micropython.viper
def extend(frames: ptr16, at: int, filters: ptr32, path: ptr16, frame: int):
    """Add the point of the frame at cell `at`. A push has 18 signed bits, so a state has at most 28."""
    point = (frame & _RING) * POINT
    upward = 0
    cell = 0
    while cell < ANGLES:
        upward += (frames[at + cell] - _ZERO16) * (frames[at + _UP + cell] - _ZERO16)
        # Weights of 1, 2, 1 leave a tenth of a 5 Hz tremor, and 0.9 of the fastest repetition.
        state = 3 * cell
        rate = frames[at + _RATE + cell] + (_ZERO32 - _ZERO16)
        last = filters[state + 1]
        angle = filters[state] + rate + filters[state + 2] + 2 * (last - _ZERO32)
        angle &= 0x3FFFFF  # which also drops the cells' offsets
        filters[state] = angle
        filters[state + 1] = rate
        filters[state + 2] = last
        path[point + cell] = angle >> 8
        cell += 1
    upward >>= 12

    # Each push is integrated twice. Each stage forgets (in 2.6, 1.3 and 1.3 s), or it would drift.
    while cell < POINT:
        if cell == _HEIGHT:
            push = upward - _ONE_G
        else:  # halved, because an error of tilt looks like a level push
            push = (frames[at] - _ZERO16 - ((upward * (frames[at + _UP] - _ZERO16)) >> 12)) >> 1
            at += 1
        state = 3 * cell
        push -= (filters[state] - _ZERO32) >> 5
        filters[state] = filters[state] + push
        speed = filters[state + 1] - _ZERO32
        speed += push - (speed >> 4)
        filters[state + 1] = speed + _ZERO32
        place = filters[state + 2] - _ZERO32
        place += speed - (place >> 4)
        filters[state + 2] = place + _ZERO32
        path[point + cell] = (place >> 7) & _WRAP
        cell += 1


@micropython.viper
def watch(path: ptr16, watchers: ptr32, frame: int) -> int:
    """Move each watcher's farthest point on. Returns a bit for each that the path has come back from."""
    here = (frame & _RING) * POINT
    turned = 0
    index = 0
    while index < WATCHERS:
        at = index * WATCHER
        cell = at
        while cell < at + WATCHER:
            if watchers[cell] <= frame - HISTORY:
                watchers[cell] = frame - (HISTORY - 1)
            cell += 1
        turn = (watchers[at + TURN] & _RING) * POINT
        farthest = (watchers[at + FARTHEST] & _RING) * POINT
        further = 0
        retreat = 0
        cell = 0
        while cell < POINT:
            origin = path[turn + cell] - _HALF
            now = ((path[here + cell] - origin) & _WRAP) - _HALF
            then = ((path[farthest + cell] - origin) & _WRAP) - _HALF
            further += now * now - then * then
            now -= then
            retreat += now * now  # of 15 signed bits, so the sum is below 2**31
            cell += 1
        if further > 0:
            watchers[at + FARTHEST] = frame
        elif retreat > _FINEST_RETREAT << (2 * index):
            turned |= 1 << index
        index += 1
    return turned


@micropython.viper
def find_stroke(path: ptr16, frame: int, limit: int, axis: ptr16, sign: int, usual: int, found: ptr32) -> int:
    """Walk from `frame` to `limit`, either way in time, to the first stroke along `sign` times `axis`.

    A stroke is the stretch that gains most along the axis, less a toll for each frame, so that rests
    stay out of it. `usual` is the frames that a stroke takes. Writes its ends in the order of the walk.
    Returns 2 if it is over, 1 if `limit` may have cut it short, and 0 if there is none.
    """
    size = 0
    cell = 0
    while cell < POINT:
        size += (axis[cell] - _ZERO16) * (axis[cell] - _ZERO16)
        cell += 1
    toll = size // (usual * _CREEP)
    third = size // 3
    step = 1
    if limit < frame:
        step = -1
    first = frame
    last = frame
    gain = 0
    best = 0
    while frame != limit:
        here = (frame & _RING) * POINT
        frame += step
        there = (frame & _RING) * POINT
        along = 0
        cell = 0
        while cell < POINT:
            moved = ((path[there + cell] - path[here + cell] + _HALF) & _WRAP) - _HALF
            along += moved * (axis[cell] - _ZERO16)
            cell += 1
        gain += along * sign - toll
        if gain > _LARGEST_GAIN:
            gain = _LARGEST_GAIN
        if gain > best:
            best = gain
            last = frame
            found[FIRST] = first
            found[LAST] = last
        # Over once it has turned back, or is mostly done and has stopped.
        if best > third and (gain < best - third or (best > 2 * third and frame - last >= _STALL_FRAMES)):
            return 2
        if gain <= 0:
            gain = 0
            first = frame
    if best > third:
        return 1
    return 0


@micropython.viper
def likeness(path: ptr16, first: int, last: int, axis: ptr16, sign: int) -> int:
    """How much the move from `first` to `last` is like `sign` times `axis`, in size and direction.

    2 m.a / (m.m + a.a + noise), in 256ths. The product is at most half the sum, which is cut to 22 bits.
    """
    first = (first & _RING) * POINT
    last = (last & _RING) * POINT
    product = 0
    total = _NOISE
    cell = 0
    while cell < POINT:
        moved = ((path[last + cell] - path[first + cell] + _HALF) & _WRAP) - _HALF
        usual = axis[cell] - _ZERO16
        product += moved * usual
        total += moved * moved + usual * usual
        cell += 1
    while total >> 22:
        total >>= 1
        product >>= 1
    return product * sign * 512 // total


@micropython.viper
def blend(path: ptr16, first: int, last: int, axis: ptr16, sign: int, shift: int) -> int:
    """Take `axis` 1 / 2**shift of the way to `sign` times the move. Returns its squared length."""
    first = (first & _RING) * POINT
    last = (last & _RING) * POINT
    size = 0
    cell = 0
    while cell < POINT:
        moved = ((path[last + cell] - path[first + cell] + _HALF) & _WRAP) - _HALF
        usual = axis[cell] - _ZERO16
        usual += (moved * sign - usual + ((1 << shift) >> 1)) >> shift
        axis[cell] = usual + _ZERO16
        size += usual * usual
        cell += 1
    return size


@micropython.viper
def reach(path: ptr16, origin: int, frame: int, last: int, cells: int, found: ptr32) -> int:
    """The largest squared distance from `origin` up to `last`, in the first `cells` of the points.

    Writes the frame at which it lies as LAST.
    """
    origin = (origin & _RING) * POINT
    largest = -1
    while frame <= last:
        here = (frame & _RING) * POINT
        distance = 0
        cell = 0
        while cell < cells:
            moved = ((path[here + cell] - path[origin + cell] + _HALF) & _WRAP) - _HALF
            distance += moved * moved
            cell += 1
        if distance > largest:
            largest = distance
            found[LAST] = frame
        frame += 1
    return largest


@micropython.viper
def top_speed(path: ptr16, frame: int, last: int) -> int:
    """The largest squared step from one frame to the next, up to `last`."""
    largest = 0
    while frame < last:
        here = (frame & _RING) * POINT
        frame += 1
        there = (frame & _RING) * POINT
        step = 0
        cell = 0
        while cell < POINT:
            moved = ((path[there + cell] - path[here + cell] + _HALF) & _WRAP) - _HALF
            step += moved * moved
            cell += 1
        if step > largest:
            largest = step
    return largest
