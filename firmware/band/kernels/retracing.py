"""Retraces a stretch of the wrist's path at a constant speed, so that its features depend on neither time nor size."""

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr16, ptr32, uint

_ZERO16 = const(1 << 15)
_ZERO32 = const(1 << 29)

# A point's cells, as in kernels/path.py.
_RING = const(511)
_HALF = const(1 << 13)
_WRAP = const((1 << 14) - 1)
_ANGLES = const(0)
_LEVEL = const(3)
_HEIGHT = const(6)
_PLACE = const(7)
_STEP = const(9)
_POINT_UP = const(11)
_ROW = const(14)

# A frame's cells, as in kernels/frames.py.
_ACCEL = const(0)
_RATE = const(3)
_UP = const(6)
_WIDTH = const(39)

SUMS = const(10)  # a place's cells, then the upward vector's


@micropython.viper
def retrace(sums: ptr32, path: ptr16, point: int, last: int, length: int, frames: ptr16, at: int, count: int):
    """Cut the path from `point` to `last`, whose steps add up to `length`, into `count` equal parts.

    Each becomes a frame, from cell `at` on. A part's direction is a unit vector in Q12: its turn becomes the frame's
    rate, and its travel the acceleration less gravity. A step is below 2**13, so each product stays below 2**29.
    """
    frames = ptr16(uint(frames) + (at << 1))
    part = (length << 4) // count + 1
    here = before = (point & _RING) * _ROW
    left = step = 0
    while count:
        cell = 0
        while cell < SUMS:
            sums[cell] = _ZERO32
            cell += 1
        wanted = part
        while wanted:
            if not left and point < last:
                before = (point & _RING) * _ROW
                point += 1
                here = (point & _RING) * _ROW
                step = path[here + _STEP] + 1
                left = path[here + _STEP] << 4
                continue
            taken = wanted
            if left and left < wanted:
                taken = left
            weight = (taken << 8) // ((part + 15) >> 4)
            cell = 0
            while cell < _PLACE and left:  # rounding can leave the last part a little short
                moved = ((path[here + cell] - path[before + cell] + _HALF) & _WRAP) - _HALF
                sums[cell] = sums[cell] + moved * weight // step
                cell += 1
            cell = 0
            while cell < 3:
                up = (path[here + cell + _POINT_UP] + path[before + cell + _POINT_UP] >> 1) - _ZERO16
                sums[cell + _PLACE] = sums[cell + _PLACE] + ((up * taken) // part)
                cell += 1
            wanted -= taken
            left = left - taken if left else 0
        rise = sums[_HEIGHT] - _ZERO32
        cell = 0
        while cell < 3:
            up = sums[cell + _PLACE] - _ZERO32
            frames[cell + _ACCEL] = up + sums[cell + _LEVEL] - _ZERO32 + ((rise * up) >> 12) + _ZERO16
            frames[cell + _RATE] = sums[cell + _ANGLES] - _ZERO32 + _ZERO16
            frames[cell + _UP] = up + _ZERO16
            cell += 1
        frames = ptr16(uint(frames) + 2 * _WIDTH)
        count -= 1


@micropython.viper
def retrace_back(frames: ptr16, count: int):
    """Follow the first `count` frames with as many that lead back the same way."""
    back = ptr16(uint(frames) + 2 * _WIDTH * (2 * count - 1))
    while count:
        cell = 0
        while cell < 3:
            back[cell + _ACCEL] = (frames[cell + _UP] << 1) - frames[cell + _ACCEL]
            back[cell + _RATE] = 0x10000 - frames[cell + _RATE]
            back[cell + _UP] = frames[cell + _UP]
            cell += 1
        frames = ptr16(uint(frames) + 2 * _WIDTH)
        back = ptr16(uint(back) - 2 * _WIDTH)
        count -= 1


@micropython.viper
def copy(target: ptr16, source: ptr16, to: int, at: int, count: int):
    """Copy `count` cells from cell `at` of `source` to cell `to` of `target`."""
    while count:
        count -= 1
        target[to + count] = source[at + count]


@micropython.viper
def logarithm(value: int) -> int:
    """Return log2 of 1 <= value < 2**22, in 256ths, taken as straight between the powers of two."""
    power = 0
    while value >> power > 1:
        power += 1
    return ((power - 1) << 8) + ((value << 8) >> power)
