"""Ways to leave out a part of one person's examples."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from .examples import Examples
from .recipe import Unit

Fold = tuple[NDArray[np.bool_], NDArray[np.bool_]]  # rows to train on, rows to test

_TIME_FOLDS = 5


def own_folds(examples: Examples, own: NDArray[np.bool_], unit: Unit, most: int) -> list[Fold]:
    """Of sets, by time. Of motions, by round, in at most `most` folds. A fold may have nothing to train on."""
    if unit == "set":
        return time_folds(examples, own)
    fold = rounds(examples, own) % most
    return [(own & (fold != at), own & (fold == at) & examples.recorded) for at in sorted(set(fold[own]))]


def rounds(examples: Examples, own: NDArray[np.bool_]) -> NDArray[np.int64]:
    """For each of the person's rows, how many pieces with its label came before its own."""
    seen: Counter[str] = Counter()
    of_piece = np.zeros(examples.piece.max() + 1, np.int64)
    for piece, label in dict(zip(examples.piece[own], examples.label[own], strict=True)).items():
        of_piece[piece] = seen[label]
        seen[label] += 1
    return of_piece[examples.piece]


def time_folds(examples: Examples, own: NDArray[np.bool_]) -> list[Fold]:
    """Test each fifth of every recording in turn. No training window shares a sample with a tested one."""
    folds = [(own.copy(), np.zeros_like(own)) for _ in range(_TIME_FOLDS)]
    first, end = examples.spans.T
    for piece in set(examples.piece[own]):
        rows = examples.piece == piece
        parts = np.array_split(np.flatnonzero(rows & examples.recorded), _TIME_FOLDS)
        for (training, testing), part in zip(folds, parts, strict=True):
            if len(part):
                testing[part] = True
                # A copy at another speed interpolates, and so touches a sample beyond its span.
                slack = np.where(examples.recorded, 0, 1)
                training[rows & (end + slack > first[part[0]]) & (first - slack < end[part[-1]])] = False
    return [fold for fold in folds if fold[1].any()]
