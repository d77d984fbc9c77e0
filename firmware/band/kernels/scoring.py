"""A linear classifier's scores, and the confidence in the winner."""

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr8, ptr16, ptr32, uint

_ZERO16 = const(1 << 15)
_ZERO32 = const(1 << 29)

STRIDE = const(10)  # products in a turn of `weigh`

# An input's cells among the sources.
FEATURE = const(0)  # which one it is made from
SHIFT = const(1)  # to the right, plus SHIFT_ZERO
SOURCE = const(2)
SHIFT_ZERO = const(16)
_SPAN_BITS = const(13)


@micropython.viper
def scale_inputs(sources: ptr16, lowest: ptr32, features: ptr32, count: int, inputs: ptr16):
    """Clamp and shift each input's feature into 0 to 8192, its centre at 4096."""
    while count:
        value = features[sources[FEATURE]] - lowest[0]
        shift = sources[SHIFT] - SHIFT_ZERO
        span = 1 << (_SPAN_BITS + shift)
        if value < 0:
            value = 0
        elif value > span:
            value = span
        inputs[0] = value << (0 - shift) if shift < 0 else value >> shift
        sources = ptr16(uint(sources) + 2 * SOURCE)
        lowest = ptr32(uint(lowest) + 4)
        inputs = ptr16(uint(inputs) + 2)
        count -= 1


@micropython.viper
def weigh(inputs: ptr16, weights: ptr16, starts: ptr32, count: int, rows: int, scores: ptr32) -> int:
    """Write every row's score, and return the first row with the highest. `count` is a multiple of STRIDE.

    Each partial sum is the score of some input within the limits, and the code generator scales the
    weights so that all of those lie within 2**29.
    """
    best = 0
    row = 0
    while row < rows:
        total = starts[row]
        left = count
        while left:
            total = (
                (weights[0] - _ZERO16) * inputs[0]
                + (weights[1] - _ZERO16) * inputs[1]
                + (weights[2] - _ZERO16) * inputs[2]
                + (weights[3] - _ZERO16) * inputs[3]
                + (weights[4] - _ZERO16) * inputs[4]
                + (weights[5] - _ZERO16) * inputs[5]
                + (weights[6] - _ZERO16) * inputs[6]
                + (weights[7] - _ZERO16) * inputs[7]
                + (weights[8] - _ZERO16) * inputs[8]
                + (weights[9] - _ZERO16) * inputs[9]
                + total
            )
            inputs = ptr16(uint(inputs) + 2 * STRIDE)
            weights = ptr16(uint(weights) + 2 * STRIDE)
            left -= STRIDE
        inputs = ptr16(uint(inputs) - (count << 1))
        scores[row] = total
        if scores[best] < total:
            best = row
        row += 1
    return best


@micropython.viper
def confidence(scores: ptr32, rows: int, row_labels: ptr8, best: int, fraction_bits: int) -> int:
    """Return the softmax share of the best row's label, in thousandths.

    A row more than 11 behind counts as nothing, which bounds every product by 2**28.
    """
    own = 0
    total = 0
    row = 0
    while row < rows:
        behind = scores[best] - scores[row]
        if (behind >> fraction_bits) < 11:
            behind = (behind << 10) >> fraction_bits if fraction_bits < 10 else behind >> (fraction_bits - 10)
            halvings = (behind * 23637) >> 14  # Q10; 23637 is log2(e) in Q14
            part = halvings & 1023
            share = (8192 - ((part * (5504 - ((part * 1408) >> 10))) >> 10)) >> (halvings >> 10)
            total += share
            if row_labels[row] == row_labels[best]:
                own += share
        row += 1
    return (own * 1000 + (total >> 1)) // total


@micropython.viper
def to_sixteenths(scores: ptr32, count: int, fraction_bits: int, point: ptr16, first: int):
    """Turn scores with at least four fraction bits into coordinates from `first` on, within 2**11 sixteenths."""
    while count:
        count -= 1
        value = (scores[count] - _ZERO32) >> (fraction_bits - 4)
        if value > 2047:
            value = 2047
        elif value < -2047:
            value = -2047
        point[first + count] = value + _ZERO16


@micropython.viper
def nearest(point: ptr16, centres: ptr16, axes: int, odd: int, first: int, count: int, found: ptr32):
    """Write the least squared distance to `count` centres from `first` on, as is and with the `odd` axes negated.

    Differences have 13 signed bits, so 32 squares stay within 2**29.
    """
    straight = negated = _ZERO32
    centres = ptr16(uint(centres) + (first * axes << 1))
    while count:
        total = across = axis = 0
        while axis < axes:
            step = point[0] - centres[0]
            total = step * step + total
            if odd >> axis & 1:
                across = (point[0] - _ZERO16) * (centres[0] - _ZERO16) + across
            point = ptr16(uint(point) + 2)
            centres = ptr16(uint(centres) + 2)
            axis += 1
        point = ptr16(uint(point) - (axes << 1))
        if total < straight:
            straight = total
        total = (across << 2) + total
        if total < negated:
            negated = total
        count -= 1
    found[0] = (straight >> 8) + _ZERO32
    found[1] = (negated >> 8) + _ZERO32
