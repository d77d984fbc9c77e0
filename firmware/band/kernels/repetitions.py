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
    from .pointers import ptr16, ptr32, uint

_ZERO16 = const(1 << 15)
_ZERO32 = const(1 << 29)
_RATE = const(3)  # a frame's cells
_UP = const(6)
_ONE_G = const(4096)

HISTORY = const(512)  # 41 s: five strokes of the slowest repetition
ANGLES = const(3)
_HEIGHT = const(6)
POINT = const(7)
ROW = const(8)  # a point, and its squared step from the one before, up to 80 degrees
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
def extend(frame: ptr16, filters: ptr32, at: int, path: ptr16, number: int):
    """Add the point of the frame at cell `at`. A push has 18 signed bits, so a state has at most 28."""
    frame = ptr16(uint(frame) + (at << 1))
    before = ptr16(uint(path) + ((number - 1) & _RING) * (2 * ROW))
    path = ptr16(uint(path) + (number & _RING) * (2 * ROW))
    upward = speed = cell = 0
    while cell - POINT:
        if cell < ANGLES:
            upward = (frame[0] - _ZERO16) * (frame[_UP] - _ZERO16) + upward
            # Weights of 1, 2, 1 leave a tenth of a 5 Hz tremor, and 0.9 of the fastest repetition.
            rate = frame[_RATE] + (_ZERO32 - _ZERO16)
            filters[0] = (
                ((filters[1] - _ZERO32) << 1) + filters[0] + rate + filters[2]
            ) & 0x3FFFFF  # drops the offsets
            filters[2] = filters[1]
            filters[1] = rate
            place = filters[0] >> 8
        else:
            # Each push is integrated twice. Each stage forgets (in 2.6, 1.3 and 1.3 s), or it would drift.
            push = (upward >> 12) - _ONE_G
            if cell - _HEIGHT:  # halved, because an error of tilt looks like a level push
                pushes = ptr16(uint(frame) - 2 * ANGLES)
                push = (pushes[0] - _ZERO16 - (((pushes[_UP] - _ZERO16) * (upward >> 12)) >> 12)) >> 1
            push -= (filters[0] - _ZERO32) >> 5
            filters[0] = filters[0] + push
            filters[1] = filters[1] - ((filters[1] - _ZERO32) >> 4) + push
            filters[2] = filters[2] - _ZERO32 - ((filters[2] - _ZERO32) >> 4) + filters[1]
            place = (filters[2] >> 7) & _WRAP
        path[cell] = place
        place = ((place - before[cell] + _HALF) & _WRAP) - _HALF
        speed = place * place + speed
        frame = ptr16(uint(frame) + 2)
        filters = ptr32(uint(filters) + 12)
        cell += 1
    path[POINT] = 0xFFFF if speed >> 16 else speed


@micropython.viper
def watch(here: ptr16, watchers: ptr32, path: ptr16, frame: int) -> int:
    """Move each watcher's farthest point on. Returns a bit for each that the path has come back from.

    `here` is `path` again, for a register.
    """
    turned = 0
    least = _FINEST_RETREAT
    bit = 1
    oldest = frame - (HISTORY - 1)
    while bit - (1 << WATCHERS):
        cells = WATCHER
        while cells:
            cells -= 1
            if (watchers[cells] - oldest) >> 31:
                watchers[cells] = oldest
        here = ptr16(uint(path) + (frame & _RING) * (2 * ROW))
        to_turn = ((watchers[TURN] & _RING) - (frame & _RING)) * ROW
        to_farthest = ((watchers[FARTHEST] & _RING) - (frame & _RING)) * ROW
        further = retreat = 0
        while cells - POINT:
            origin = here[to_turn] - _HALF
            now = (here[0] - origin) & _WRAP  # both are differences plus _HALF
            then = (here[to_farthest] - origin) & _WRAP
            origin = now - then
            further = (now + then - 2 * _HALF) * origin + further
            retreat = origin * origin + retreat  # of 15 signed bits, so the sum is below 2**31
            here = ptr16(uint(here) + 2)
            cells += 1
        if further > 0:
            watchers[FARTHEST] = frame
        elif (least - retreat) >> 31:
            turned |= bit
        watchers = ptr32(uint(watchers) + 4 * WATCHER)
        least <<= 2
        bit <<= 1
    return turned


@micropython.viper
def find_stroke(
    axis: ptr16, cell: int, path: ptr16, frame: int, limit: int, sign: int, usual: int, found: ptr32
) -> int:
    """Walk from `frame` to `limit`, either way in time, to the first stroke along `sign` times `axis`.

    A stroke is the stretch that gains most along the axis, less a toll for each frame, so that rests
    stay out of it. `usual` is the frames that a stroke takes. Writes its ends in the order of the walk.
    Returns 2 if it is over, 1 if `limit` may have cut it short, and 0 if there is none. `cell` is 0, for a register.
    """
    size = 0
    while cell - POINT:
        along = axis[cell] - _ZERO16
        size = along * along + size
        cell += 1
    toll = size // (usual * _CREEP)
    third = size // 3
    step = (limit - frame) >> 31 | 1
    first = last = frame
    gain = best = 0
    while frame - limit:
        here = ptr16(uint(path) + (frame & _RING) * (2 * ROW))
        frame += step
        there = ptr16(uint(path) + (frame & _RING) * (2 * ROW))
        along = 0
        cell = POINT
        while cell:
            cell -= 1
            along = (((there[cell] - here[cell] + _HALF) & _WRAP) - _HALF) * (axis[cell] - _ZERO16) + along
        gain = along * sign - toll + gain
        if gain > _LARGEST_GAIN:
            gain = _LARGEST_GAIN
        if (best - gain) >> 31:
            best = gain
            found[FIRST] = first
            found[LAST] = last = frame
        # Over once it has turned back, or is mostly done and has stopped.
        if (third - best) >> 31 and (gain + third < best or (third << 1 < best and frame - last >= _STALL_FRAMES)):
            return 2
        if (gain - 1) >> 31:
            gain = 0
            first = frame
    return int(best > third)


@micropython.viper
def likeness(axis: ptr16, first: int, last: int, path: ptr16, sign: int) -> int:
    """How much the move from `first` to `last` is like `sign` times `axis`, in size and direction.

    2 m.a / (m.m + a.a + noise), in 256ths. The product is at most half the sum, which is cut to 22 bits.
    """
    first = (first & _RING) * ROW
    last = (last & _RING) * ROW
    product = 0
    total = _NOISE
    while (first + 1) & (ROW - 1):  # the point's cells
        moved = ((path[last] - path[first] + _HALF) & _WRAP) - _HALF
        usual = axis[0] - _ZERO16
        product = moved * usual + product
        total = moved * moved + usual * usual + total
        axis = ptr16(uint(axis) + 2)
        first += 1
        last += 1
    while total >> 22:
        total >>= 1
        product >>= 1
    return product * sign * 512 // total


@micropython.viper
def blend(axis: ptr16, first: int, last: int, path: ptr16, sign: int, shift: int) -> int:
    """Take `axis` 1 / 2**shift of the way to `sign` times the move. Returns its squared length."""
    first = (first & _RING) * ROW
    last = (last & _RING) * ROW
    size = 0
    while (first + 1) & (ROW - 1):  # the point's cells
        usual = axis[0] - _ZERO16
        usual += ((((path[last] - path[first] + _HALF) & _WRAP) - _HALF) * sign - usual + ((1 << shift) >> 1)) >> shift
        axis[0] = usual + _ZERO16
        size = usual * usual + size
        axis = ptr16(uint(axis) + 2)
        first += 1
        last += 1
    return size


@micropython.viper
def reach(path: ptr16, origin: int, frame: int, last: int, cells: int, found: ptr32) -> int:
    """The largest squared distance from `origin` up to `last`, in the first `cells` of the points.

    Writes the frame at which it lies as LAST.
    """
    origin = (origin & _RING) * ROW
    largest = -1
    while frame <= last:
        here = (frame & _RING) * ROW
        distance = 0
        cell = cells
        while cell:
            cell -= 1
            moved = ((path[here + cell] - path[origin + cell] + _HALF) & _WRAP) - _HALF
            distance = moved * moved + distance
        if (largest - distance) >> 31:
            largest = distance
            found[LAST] = frame
        frame += 1
    return largest


@micropython.viper
def top_speed(path: ptr16, frame: int, last: int) -> int:
    """The largest squared step from one frame to the next, up to `last`."""
    largest = 0
    while (frame - last) >> 31:
        frame += 1
        step = path[(frame & _RING) * ROW + POINT]
        if (largest - step) >> 31:
            largest = step
    return largest
