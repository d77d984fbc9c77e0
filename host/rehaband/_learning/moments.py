"""Class means and a pooled covariance: all that LDA and the gate need to know of their training data."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]

_CORRELATION_STEPS = 1000  # rounding then moves an eigenvalue by about 0.01, well within the shrinkage
_LARGEST = 2.0**31


@dataclass(frozen=True, eq=False)
class Moments:
    """Rounded as in the model file, so that a model adapts alike before and after it is saved."""

    means: Matrix
    spread: Matrix
    correlation: NDArray[np.int64]  # below the diagonal, row by row

    def __post_init__(self) -> None:
        count = self.spread.size
        shapes = (self.means.shape[1:], self.spread.shape, self.correlation.shape)
        if shapes != ((count,), (count,), (count * (count - 1) // 2,)):
            raise ValueError("the means and the covariance do not fit each other")
        if not all((np.abs(part) < _LARGEST).all() for part in (self.means, self.spread, self.correlation)):
            raise ValueError("a mean or spread is not a number, or is too large")

    @classmethod
    def rounded(cls, means: Matrix, covariance: Matrix) -> "Moments":
        spread = np.sqrt(np.diag(covariance))
        divisor = np.where(spread > 0, spread, 1)
        correlation = (covariance / np.outer(divisor, divisor))[np.tril_indices(len(spread), -1)]
        return cls(means.round(2) + 0.0, spread.round(3), np.rint(correlation * _CORRELATION_STEPS).astype(np.int64))

    @property
    def covariance(self) -> Matrix:
        lower = np.zeros((len(self.spread),) * 2)
        lower[np.tril_indices(len(lower), -1)] = self.correlation / _CORRELATION_STEPS
        return np.asarray((lower + lower.T + np.eye(len(lower))) * np.outer(self.spread, self.spread))


@dataclass(frozen=True, eq=False)
class Statistics:
    """What a model remembers of its data, for `adapt`. The band gets none of it."""

    counts: Matrix  # for each label, how many of a person's repetitions its mean is worth; 0 until it is adapted
    scorer: Moments  # a mean for each label
    gate: Moments  # a mean for each label but `other`
    everyday: Matrix  # the centres of the user's own everyday movement, in the gate's features

    def __post_init__(self) -> None:
        if self.counts.shape != (len(self.scorer.means),) or not (self.counts >= 0).all():
            raise ValueError("the counts do not fit the means")
        if not all((np.abs(part) < _LARGEST).all() for part in (self.counts, self.everyday)):
            raise ValueError("a count or centre is not a number, or is too large")

    def content(self) -> dict[str, Any]:
        scorer, gate = ({key: part.tolist() for key, part in vars(one).items()} for one in (self.scorer, self.gate))
        differing = {key: part for key, part in gate.items() if part != scorer[key]}
        return {"counts": self.counts.tolist(), "scorer": scorer, "gate": differing, "everyday": self.everyday.tolist()}

    @classmethod
    def parse(cls, content: dict[str, Any]) -> "Statistics":
        scorer, gate = (
            Moments(np.array(one["means"], float), np.array(one["spread"], float), np.array(one["correlation"], int))
            for one in (content["scorer"], content["scorer"] | content["gate"])
        )
        everyday = np.array(content["everyday"], float).reshape(len(content["everyday"]), len(gate.spread))
        return cls(np.array(content["counts"], float), scorer, gate, everyday)
