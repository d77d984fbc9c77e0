"""Looks for axes that have stopped measuring, in a block's big-endian FIFO bytes."""

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr8, ptr16

_ZERO16 = const(1 << 15)
_SAMPLE_BYTES = const(12)
_FEWEST_REVERSALS = const(3)  # in 0.4 s: more than an arm makes, so it takes a real sensor's noise or shaking


@micropython.viper
def constant_axes(fifo: ptr8, last: ptr16, count: int) -> int:
    """Return a bit for each axis that reads `last` throughout the block. The block's last sample then becomes that."""
    end = count * _SAMPLE_BYTES
    constant = axis = 0
    while axis < 6:
        at = axis << 1
        while at < end and ((fifo[at] << 8) | fifo[at + 1]) ^ _ZERO16 == last[axis]:
            at += _SAMPLE_BYTES
        if at >= end:
            constant |= 1 << axis
        at = end - _SAMPLE_BYTES + (axis << 1)
        last[axis] = ((fifo[at] << 8) | fifo[at + 1]) ^ _ZERO16
        axis += 1
    return constant


@micropython.viper
def noisy_axes(fifo: ptr8, count: int) -> int:
    """Return a bit for each axis whose readings go up and down as only a real sensor's do."""
    end = count * _SAMPLE_BYTES
    noisy = axis = 0
    while axis < 6:
        at = axis << 1
        before = ((fifo[at] << 8) | fifo[at + 1]) ^ _ZERO16
        reversals = direction = 0
        while at < end:
            value = ((fifo[at] << 8) | fifo[at + 1]) ^ _ZERO16
            if value != before:
                sign = 1 if value > before else -1
                if sign + direction == 0:
                    reversals += 1
                direction = sign
            before = value
            at += _SAMPLE_BYTES
        if reversals >= _FEWEST_REVERSALS:
            noisy |= 1 << axis
        axis += 1
    return noisy
