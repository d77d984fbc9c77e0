"""Any fitted linear classifier, in the one form that the rest of the generator takes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

MOST_FEATURES = 1000
_CLAMP_SPREADS = 8


class ConversionError(ValueError):
    """The classifier cannot become firmware."""


@dataclass(frozen=True, eq=False)
class LinearModel:
    """scores = weights @ ((features - mean) / scale) + intercepts, on the band's integer features.

    As in scikit-learn, two classes have one row, which is positive for the second.
    """

    mean: NDArray[np.float64]
    scale: NDArray[np.float64]
    reach: NDArray[np.float64]  # the band follows a feature at least this far from its mean
    weights: NDArray[np.float64]
    intercepts: NDArray[np.float64]

    def __post_init__(self) -> None:
        count = self.mean.size
        if count > MOST_FEATURES:
            raise ConversionError(f"the model has {count} features, and at most {MOST_FEATURES} are allowed")
        per_feature = (self.mean, self.scale, self.reach)
        if (
            any(part.shape != (count,) for part in per_feature)
            or self.intercepts.ndim != 1
            or self.weights.shape != (len(self.intercepts), count)
        ):
            raise ConversionError("the weights, intercepts and scales do not fit each other")
        if not all(np.abs(part).max(initial=0) < 2**31 for part in (*per_feature, self.weights, self.intercepts)):
            raise ConversionError("a weight or scale is not a number, or is too large")
        if self.scale.min() < 1e-6 or self.reach.min() < 0 or np.abs(self.mean).max() > 2**29:
            raise ConversionError("a feature's mean or scale is out of range")

    @property
    def class_count(self) -> int:
        return max(2, len(self.intercepts))

    def standardise(self, features: NDArray[Any]) -> NDArray[np.float64]:
        return np.asarray((features - self.mean) / self.scale, dtype=np.float64)


def from_estimator(estimator: Any, features: NDArray[Any]) -> LinearModel:
    """Take a scikit-learn classifier, or a pipeline of StandardScalers and one, fitted on `features`."""
    *scalers, classifier = [step for _, step in getattr(estimator, "steps", [("", estimator)])]
    if not hasattr(classifier, "coef_") or not hasattr(classifier, "classes_"):
        raise ConversionError(f"{type(classifier).__name__} is not a fitted linear classifier")
    weights = np.atleast_2d(np.asarray(classifier.coef_, dtype=np.float64))
    classes = len(classifier.classes_)
    if len(weights) != (1 if classes == 2 else classes) or (classes > 2 and hasattr(classifier, "support_")):
        raise ConversionError(f"{type(classifier).__name__} scores pairs of classes; use LinearSVC instead")
    intercepts = np.zeros(len(weights)) + classifier.intercept_
    for scaler in reversed(scalers):
        if type(scaler).__name__ != "StandardScaler":
            raise ConversionError(f"a pipeline may hold StandardScaler only, not {type(scaler).__name__}")
        if scaler.with_std:
            weights = weights / scaler.scale_
        if scaler.with_mean:
            intercepts = intercepts - weights @ scaler.mean_

    mean, spread = features.mean(axis=0), features.std(axis=0)
    scale = np.where(spread > 0, spread, 1.0)
    reach = np.maximum(_CLAMP_SPREADS * spread, np.abs(features - mean).max(axis=0))
    return LinearModel(mean, scale, reach, weights * scale * (spread > 0), intercepts + weights @ mean)
