"""A linear classifier's scores, and the confidence in the winner."""

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr8, ptr16, ptr32

_ZERO16 = const(1 << 15)
_ZERO32 = const(1 << 29)


@micropython.viper
def scale_inputs(features: ptr32, limits: ptr32, count: int, inputs: ptr16):
    """Clamp and shift each feature into 0 to 8192, its centre at 4096.

    `limits` has three cells a feature: its lowest cell, its span, and 16 plus its shift to the right.
    """
    at = 0
    limit = 0
    while at < count:
        value = features[at] - limits[limit]
        if value < 0:
            value = 0
        elif value > limits[limit + 1]:
            value = limits[limit + 1]
        shift = limits[limit + 2] - 16
        if shift < 0:
            inputs[at] = value << (0 - shift)
        else:
            inputs[at] = value >> shift
        at += 1
        limit += 3


@micropython.viper
def weigh(inputs: ptr16, weights: ptr16, starts: ptr32, count: int, rows: int, scores: ptr32) -> int:
    """Every row's score; returns the first row with the highest. `count` is a multiple of four.

    Each partial sum is the score of some input within the limits, and the code generator scales the
    weights so that all of those lie within 2**29.
    """
    best = 0
    at = 0
    row = 0
    while row < rows:
        total = starts[row]
        i = 0
        while i < count:
            total += (weights[at] - _ZERO16) * inputs[i]
            total += (weights[at + 1] - _ZERO16) * inputs[i + 1]
            total += (weights[at + 2] - _ZERO16) * inputs[i + 2]
            total += (weights[at + 3] - _ZERO16) * inputs[i + 3]
            at += 4
            i += 4
        scores[row] = total
        if total > scores[best]:
            best = row
        row += 1
    return best


@micropython.viper
def confidence(scores: ptr32, rows: int, row_labels: ptr8, best: int, fraction_bits: int) -> int:
    """The softmax share of the best row's label, in thousandths.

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
def to_sixteenths(scores: ptr32, count: int, fraction_bits: int, point: ptr16):
    """Scores with at least four fraction bits as coordinates within 2**11 sixteenths."""
    at = 0
    while at < count:
        value = (scores[at] - _ZERO32) >> (fraction_bits - 4)
        if value > 2047:
            value = 2047
        if value < -2047:
            value = -2047
        point[at] = value + _ZERO16
        at += 1


@micropython.viper
def nearest(point: ptr16, axes: int, odd: int, centres: ptr16, first: int, end: int, found: ptr32):
    """The least squared distance to centres `first` to `end`; then the same with `odd` axes negated.

    Differences have 13 signed bits, so 32 squares stay within 2**29.
    """
    straight = _ZERO32
    negated = _ZERO32
    at = first * axes
    end *= axes
    while at < end:
        total = 0
        across = 0
        axis = 0
        while axis < axes:
            here = point[axis] - _ZERO16
            there = centres[at] - _ZERO16
            total += (here - there) * (here - there)
            if axis < odd:
                across += here * there
            axis += 1
            at += 1
        if total < straight:
            straight = total
        total += across << 2
        if total < negated:
            negated = total
    found[0] = (straight >> 8) + _ZERO32
    found[1] = (negated >> 8) + _ZERO32
