"""What is asked of m2cgen: its expression tree, and its stock Python."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import m2cgen
import numpy as np
from m2cgen.assemblers import get_assembler_cls
from numpy.typing import NDArray

from .linear import MOST_FEATURES


class LogisticRegression:
    """Weights under a name that m2cgen knows. It has no assembler for LDA, and looks at names only."""

    __module__ = "sklearn"

    def __init__(self, weights: NDArray[np.float64], intercepts: NDArray[np.float64]) -> None:
        self.coef_ = weights
        self.intercept_ = intercepts


@contextmanager
def _deep_recursion() -> Iterator[None]:
    """m2cgen recurses a few frames for each feature."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(limit + 10 * MOST_FEATURES)
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)


def assemble(weights: NDArray[np.float64], intercepts: NDArray[np.float64]) -> Any:
    model = LogisticRegression(weights, intercepts)
    with _deep_recursion():
        return get_assembler_cls(model)(model).assemble()


def stock_python(weights: NDArray[np.float64], intercepts: NDArray[np.float64]) -> str:
    with _deep_recursion():
        return str(m2cgen.export_to_python(LogisticRegression(weights, intercepts)))
