"""LDA from means and a covariance, which scikit-learn can fit from examples only."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .background import pool
from .moments import Matrix

# A person gives hundreds of windows but few motions, so motions need the steadier covariance.
SHRINKAGE = {"set": 0.1, "motion": 0.4}
_LEAST_VARIANCE = 1e-4  # of a standardised feature; one example a class has none at all


@dataclass(frozen=True, eq=False)
class Discriminant:
    """A score a class, with equal priors: weights @ ((features - mean) / scale) + intercepts."""

    mean: Matrix
    scale: Matrix
    weights: Matrix
    intercepts: Matrix

    def predict(self, features: NDArray[Any]) -> NDArray[np.intp]:
        return np.asarray(((features - self.mean) / self.scale @ self.weights.T + self.intercepts).argmax(axis=1))


def discriminant(means: Matrix, covariance: Matrix, shrinkage: float) -> Discriminant:
    """Features are standardised as if every class had as many examples. A constant one gets no weight."""
    mean, spread = means.mean(axis=0), np.sqrt(np.diag(covariance) + means.var(axis=0))
    varies = spread > 1e-4
    scale = np.where(varies, spread, 1.0)
    centres, within = (means - mean) / scale * varies, covariance / np.outer(scale, scale)
    usual = max(np.trace(within) / len(within), _LEAST_VARIANCE)
    weights = np.linalg.solve((1 - shrinkage) * within + shrinkage * usual * np.eye(len(within)), centres.T).T
    return Discriminant(mean, scale, weights * varies, -np.sum(weights * centres, axis=1) / 2)


def fit_and_predict(training: NDArray[Any], labels: NDArray[Any], testing: NDArray[Any], shrinkage: float) -> Any:
    names = np.array(sorted(set(labels)), dtype=labels.dtype)
    return names[discriminant(*pool([training[labels == name] for name in names]), shrinkage).predict(testing)]
