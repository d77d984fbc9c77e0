"""Works on pieces. A piece is consecutive rows of a recording, as arrays under the names of Recording's fields."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Piece = dict[str, NDArray[Any]]

FIELDS = {"accel": "accel_g", "gyro": "gyro_dps", "field": "field_ut", "pixels": "pixels_c"}
_SHORTEST_GAP_S = 0.1
_ROWS_FOR_THE_STEP = 8192


def take(piece: Piece, rows: slice | NDArray[Any]) -> Piece:
    """Return these rows of every array in a piece."""
    return {name: values[rows] for name, values in piece.items()}


def concatenate(pieces: Sequence[Piece]) -> Piece:
    if len(pieces) == 1:
        return pieces[0]
    return {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}


def usual_step_s(pieces: Iterable[Piece]) -> float:
    """Return the median time between samples, in seconds, or infinity if the time never advances.

    It is taken over the first rows, so it does not depend on where the pieces were cut.
    """
    t_s = np.empty(0)
    for piece in pieces:
        t_s = np.append(t_s, piece["t_s"][: _ROWS_FOR_THE_STEP - len(t_s)])
        if len(t_s) == _ROWS_FOR_THE_STEP:
            break
    steps = np.diff(t_s)
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else np.inf


def longest_step_s(step_s: float) -> float:
    """Return the longest time between samples that is not a gap, given the usual one. Any step back is a gap."""
    return max(_SHORTEST_GAP_S + 1e-6, 3.5 * step_s)
