"""Finds strokes in the wrist's path, whose points kernels/path.py describes. docs/repetitions.md has the method.

An axis is the difference between two places, stored plus ZERO16.
"""

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr16, ptr32, uint

_ZERO16 = const(1 << 15)
_RING = const(511)
_HALF = const(1 << 13)
_WRAP = const((1 << 14) - 1)
_PLACE = const(7)
_MOVED = const(8)
_STEP = const(9)
_ROW = const(14)

# A watcher is three point numbers: the last two turning points, and the farthest point since.
BEFORE = const(0)
TURN = const(1)
FARTHEST = const(2)
WATCHER = const(3)
WATCHERS = const(4)
_FINEST_RETREAT = const(24 * 24)  # 3.75 degrees, squared; each further watcher waits for twice as much

# What `find_stroke` writes.
FIRST = const(0)
LAST = const(1)
# And what it returns.
NONE = const(0)
BEGUN = const(1)
MOSTLY_DONE = const(2)
TURNED_BACK = const(3)

_CREEP = const(12)  # moving this many times slower than the usual stroke is resting
_LARGEST_GAIN = const(1 << 29)


@micropython.viper
def watch(here: ptr16, watchers: ptr32, path: ptr16, newest: int) -> int:
    """Move each watcher's farthest point on. Returns a bit for each that the path has come back from.

    `here` is `path` again, for a register.
    """
    turned = 0
    least = _FINEST_RETREAT
    bit = 1
    oldest = newest - _RING
    while bit < 1 << WATCHERS:
        cell = WATCHER
        while cell:
            cell -= 1
            if watchers[cell] < oldest:
                watchers[cell] = oldest
        here = ptr16(uint(path) + (newest & _RING) * (2 * _ROW))
        to_turn = ((watchers[TURN] & _RING) - (newest & _RING)) * _ROW
        to_farthest = ((watchers[FARTHEST] & _RING) - (newest & _RING)) * _ROW
        further = retreat = 0
        while cell < _PLACE:
            origin = here[to_turn] - _HALF
            now = (here[0] - origin) & _WRAP  # both are differences plus _HALF
            then = (here[to_farthest] - origin) & _WRAP
            change = now - then
            further = (now + then - 2 * _HALF) * change + further
            retreat = change * change + retreat  # of 15 signed bits, so the sum is below 2**31
            here = ptr16(uint(here) + 2)
            cell += 1
        if further > 0:
            watchers[FARTHEST] = newest
        elif retreat > least:
            turned |= bit
        watchers = ptr32(uint(watchers) + 4 * WATCHER)
        least <<= 2
        bit <<= 1
    return turned


@micropython.viper
def find_stroke(axis: ptr16, path: ptr16, point: int, limit: int, sign: int, usual: int, found: ptr32) -> int:
    """Walk from `point` to `limit`, either way in time, to the first stroke along `sign` times `axis`.

    A stroke is the stretch that gains most along the axis, less a toll for each point, so that wobbles stay out of
    it. `usual` is the points that a stroke has. Writes its ends in the order of the walk, and returns how far it got.
    """
    size = cell = 0
    while cell < _PLACE:
        along = axis[cell] - _ZERO16
        size = along * along + size
        cell += 1
    toll = size // (usual * _CREEP)
    third = size // 3
    step = -1 if limit < point else 1
    first = point
    gain = best = 0
    while point != limit:
        here = ptr16(uint(path) + (point & _RING) * (2 * _ROW))
        point += step
        there = ptr16(uint(path) + (point & _RING) * (2 * _ROW))
        along = 0
        cell = _PLACE
        while cell:
            cell -= 1
            along = (((there[cell] - here[cell] + _HALF) & _WRAP) - _HALF) * (axis[cell] - _ZERO16) + along
        gain = along * sign - toll + gain
        if gain > _LARGEST_GAIN:
            gain = _LARGEST_GAIN
        if gain > best:
            best = gain
            found[FIRST] = first
            found[LAST] = point
        if best > third and gain + third < best:
            return TURNED_BACK
        if gain <= 0:
            gain = 0
            first = point
    if best > third << 1:
        return MOSTLY_DONE
    return BEGUN if best > third else NONE


@micropython.viper
def likeness(axis: ptr16, path: ptr16, first: int, last: int, sign: int, noise: int) -> int:
    """Return how much the move from `first` to `last` is like `sign` times `axis`, in size and direction.

    That is 2 m.a / (m.m + a.a + noise**2), in 256ths. The product is at most half the sum, which is cut to 22 bits.
    """
    first = (first & _RING) * _ROW
    last = (last & _RING) * _ROW
    product = cell = 0
    total = noise * noise
    while cell < _PLACE:
        moved = ((path[last + cell] - path[first + cell] + _HALF) & _WRAP) - _HALF
        usual = axis[cell] - _ZERO16
        product = moved * usual + product
        total = moved * moved + usual * usual + total
        cell += 1
    while total >= 1 << 22:
        total >>= 1
        product >>= 1
    return product * sign * 512 // total


@micropython.viper
def blend(axis: ptr16, path: ptr16, first: int, last: int, sign: int, shift: int) -> int:
    """Take `axis` 1 / 2**shift of the way to `sign` times the move. Returns its squared length."""
    first = (first & _RING) * _ROW
    last = (last & _RING) * _ROW
    size = cell = 0
    while cell < _PLACE:
        moved = ((path[last + cell] - path[first + cell] + _HALF) & _WRAP) - _HALF
        usual = axis[cell] - _ZERO16
        usual += (moved * sign - usual + ((1 << shift) >> 1)) >> shift
        axis[cell] = usual + _ZERO16
        size = usual * usual + size
        cell += 1
    return size


@micropython.viper
def top_speed(path: ptr16, point: int, last: int) -> int:
    """Return the highest speed from `point` to `last`, in sixteenths of a count a frame."""
    largest = 0
    before = path[(point & _RING) * _ROW + _MOVED]
    while point < last:
        point += 1
        here = (point & _RING) * _ROW
        frames = (path[here + _MOVED] - before) & 0xFFFF
        before = path[here + _MOVED]
        if path[here + _STEP] << 4 > largest * frames:
            largest = (path[here + _STEP] << 4) // frames
    return largest
