"""The part of a model that tells its exercises from everyday movement."""

from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .linear import ConversionError, LinearModel
from .table import Table, build_table

# The firmware's gate fixes these; see band/kernels/scoring.py.
_MOST_AXES = 30
_FRACTION_BITS = 4
_LIMIT = 2047
_WEIGHT_FRACTION_BITS = 16  # rounding then moves a point by about half a sixteenth; each bit more costs 450 bytes


@dataclass(frozen=True, eq=False)
class GateModel:
    """A projection, and centres in its space.

    The first `odd` axes change sign with the band upside down, and those with a bit in `mirrored` on the other wrist.
    """

    projection: LinearModel
    odd: int
    exercises: NDArray[np.float64]
    everyday: NDArray[np.float64]
    mirrored: int = 0

    def __post_init__(self) -> None:
        axes = len(self.projection.intercepts)
        if type(self.odd) is not int or not 0 <= self.odd <= axes <= _MOST_AXES:
            raise ConversionError("the gate's axes are out of range")
        if type(self.mirrored) is not int or not 0 <= self.mirrored < 1 << axes:
            raise ConversionError("the gate's mirrored axes are out of range")
        for centres in (self.exercises, self.everyday):
            if centres.shape[1:] != (axes,) or not np.isfinite(centres).all():
                raise ConversionError("the gate's centres do not fit its projection")

    def project(self, features: NDArray[Any]) -> NDArray[np.float64]:
        """Return the points of some rows of features, in the space of the centres."""
        return np.asarray(self.projection.standardise(features) @ self.projection.weights.T)

    def sign_masks(self) -> tuple[int, int]:
        """Return a bit for each axis that changes sign upside down, and the same on the other wrist."""
        return (1 << self.odd) - 1, self.mirrored

    @cached_property
    def tables(self) -> list[Table]:
        """The projection, as one table for each run of axes that change sign alike.

        Such axes weigh only the features that change sign as they do, so this leaves out up to two weights in three.
        """
        table = build_table(self.projection, _WEIGHT_FRACTION_BITS)
        if table.fraction_bits < _FRACTION_BITS:
            raise ConversionError("the gate's weights are too large for integer scores")
        runs = groupby(range(len(table.intercepts)), lambda axis: [mask >> axis & 1 for mask in self.sign_masks()])
        return [table.only_rows(axes[0], axes[-1] + 1) for axes in (list(run) for _, run in runs)]

    def whole_centres(self) -> list[list[int]]:
        """Return the centres in sixteenths: the exercises, then everyday movement."""
        centres = np.rint(np.vstack([self.exercises, self.everyday]) * 2**_FRACTION_BITS)
        return [[int(value) for value in centre] for centre in centres.clip(-_LIMIT, _LIMIT)]
