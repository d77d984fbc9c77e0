"""A MicroPython back end for m2cgen: its expression tree becomes a table of integers."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from m2cgen import ast
from numpy.typing import NDArray

from . import tree
from .linear import ConversionError, LinearModel

# The firmware's scorer fixes these; see band/kernels/scoring.py.
_INPUT_BITS = 12
_INPUT_LIMIT = 1 << _INPUT_BITS
_WEIGHT_LIMIT = 32767
_SCORE_LIMIT = (1 << 29) - 1
_WIDEST_SHIFT = 16
_MOST_FRACTION_BITS = 28
_HEAD = 3  # a line's figures before its weights


@dataclass(frozen=True)
class Table:
    """The arguments of the firmware's Scorer, and what rounding them can cost."""

    fraction_bits: int
    intercepts: tuple[int, ...]
    lines: tuple[tuple[int, ...], ...]  # a feature's number, centre and shift, and its weight in each row
    error_bound: float  # on any score, for any features that are not clamped

    @property
    def weight_count(self) -> int:
        return len(self.lines) * len(self.intercepts)

    def only_rows(self, first: int, end: int) -> "Table":
        """Return the table of the rows from `first` up to `end`, without the features that they give no weight."""
        parts = ((line[:_HEAD], line[_HEAD + first : _HEAD + end]) for line in self.lines)
        lines = tuple(head + weights for head, weights in parts if any(weights))
        return replace(self, intercepts=self.intercepts[first:end], lines=lines)


def build_table(model: LinearModel, most_fraction_bits: int = _MOST_FRACTION_BITS) -> Table:
    """Centre, shift and clamp each feature, fold the rest of its scale into the weights, and round."""
    centres = np.rint(model.mean)
    shifts = np.clip(np.ceil(np.log2(model.reach + 1)) - _INPUT_BITS, -_INPUT_BITS, _WIDEST_SHIFT)
    steps = 2.0**shifts
    # A right shift rounds down, so an input stands for the middle of its step.
    middles = centres + np.maximum(steps - 1, 0) / 2
    expression = tree.assemble(
        model.weights * steps / model.scale, model.intercepts + model.weights @ model.standardise(middles)
    )
    weights, intercepts = _interpret(expression, len(centres))

    bits = min(most_fraction_bits, _fraction_bits(weights, intercepts))
    unit = 2.0**bits
    whole_weights, whole_intercepts = np.rint(weights * unit), np.rint(intercepts * unit)
    from_weights = np.abs(whole_weights / unit - weights).sum(axis=1) * _INPUT_LIMIT
    from_inputs = np.abs(weights) @ np.where(shifts > 0, 0.5, 0.0)
    lines = np.column_stack([np.arange(len(centres)), centres, shifts, whole_weights.T]).astype(np.int64)
    return Table(
        bits,
        tuple(whole_intercepts.astype(np.int64).tolist()),
        tuple(map(tuple, lines.tolist())),
        float((from_weights + from_inputs).max() + 0.5 / unit),
    )


def _interpret(expression: Any, count: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The weights and intercept of each output. Two classes give one output, scored against zero."""
    outputs = expression.exprs if isinstance(expression, ast.VectorVal) else [ast.NumVal(0), expression]
    weights, intercepts = np.zeros((len(outputs), count)), np.zeros(len(outputs))
    for row, output in enumerate(outputs):
        terms = [output]
        while terms:  # a loop, since the tree is as deep as the model is wide
            match terms.pop():
                case ast.NumVal(value=value):
                    intercepts[row] += value
                case ast.BinNumExpr(op=ast.BinNumOpType.ADD, left=left, right=right):
                    terms += [left, right]
                case ast.BinNumExpr(
                    op=ast.BinNumOpType.MUL, left=ast.FeatureRef(index=index), right=ast.NumVal(value=value)
                ):
                    weights[row, index] += value
                case term:
                    raise ConversionError(f"m2cgen gave a {type(term).__name__}, which is not linear")
    return weights, intercepts


def _fraction_bits(weights: NDArray[np.float64], intercepts: NDArray[np.float64]) -> int:
    """The finest unit at which the weights fit 16 bits and no input can take a score out of 30."""
    rounding = (weights.shape[1] * _INPUT_LIMIT + 1) / 2
    widest_score = (np.abs(weights).sum(axis=1) * _INPUT_LIMIT + np.abs(intercepts)).max()
    room = min(
        (_SCORE_LIMIT - rounding) / max(widest_score, 1e-30),
        _WEIGHT_LIMIT / max(np.abs(weights).max(), 1e-30),
    )
    if room < 1:
        raise ConversionError("the weights are too large for integer scores; regularise the classifier")
    return math.floor(math.log2(room))
