"""Fitting the gate, which tells a model's exercises from everyday movement. docs/recognition.md has the method."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from _rehaband_codegen.gate import GateModel
from _rehaband_codegen.linear import LinearModel

from .._band.kernels.frames import ODD
from .._errors import RehabandError
from .._io.dataset import OTHER
from .background import Background, pool
from .examples import Examples
from .moments import Matrix, Moments
from .recipe import CHANNELS, GATE_RECIPE
from .windows import GATE_FEATURES

_AXES = 20
_BACKGROUND_SHARE = 0.3  # of the covariance; it keeps a model of one person from being too strict
_SHRINKAGE = 0.05
_CLAMP_SPREADS = 8
_MOST_OWN_CENTRES = 16
_EXAMPLES_A_CENTRE = 15


@cache
def upside_down() -> Matrix:
    """The matrix that gives the features of the same movement with the band the other way up."""
    odd = {name for at, name in enumerate(CHANNELS) if ODD >> at & 1}
    names = GATE_RECIPE.feature_names
    swapped = {"mean": "mean", "lowest": "highest", "highest": "lowest"}
    matrix = np.zeros((GATE_FEATURES, GATE_FEATURES))
    for at, name in enumerate(names):
        channel, _, figure = name.partition(".")
        if not figure:
            matrix[at, at] = (-1) ** len(odd & set(name.split("*")))
        elif channel in odd and figure in swapped:
            matrix[at, names.index(f"{channel}.{swapped[figure]}")] = -1
        else:
            matrix[at, at] = 1
    return matrix


def fit_gate(examples: Examples, background: Background, everyday: Any) -> tuple[GateModel, Moments, Matrix]:
    """The gate, and what it was made from: the exercises' moments, and the centres of the user's everyday movement."""
    features = examples.gate_features.astype(np.float64)
    groups = [features[examples.label == label] for label in sorted(set(examples.label) - {OTHER})]
    if not groups:
        raise RehabandError("The training data has no exercise, only `other`. Add recordings of an exercise.")
    exercises, covariance = pool(groups)
    own = np.vstack(
        [features[(examples.label == OTHER) & examples.recorded], np.reshape(everyday, (-1, GATE_FEATURES))]
    )
    centres = with_everyday(own[:0], own, covariance, background)
    gate = gate_from(exercises, covariance, centres, background)
    return gate, Moments.rounded(exercises, covariance), centres.round(2) + 0.0


def with_everyday(centres: Matrix, features: NDArray[Any], covariance: Matrix, background: Background) -> Matrix:
    """The centres, and those of some more everyday movement. The oldest give way when there are too many."""
    added = _clusters(features.astype(np.float64), _metric(covariance, background)[1])
    return np.vstack([centres, added])[-2 * _MOST_OWN_CENTRES :]


def _metric(covariance: Matrix, background: Background) -> tuple[Matrix, Matrix]:
    """From the exercises' covariance: the one by which the gate measures, and the matrix that whitens it."""
    flip = upside_down()
    covariance = (1 - _BACKGROUND_SHARE) * covariance + _BACKGROUND_SHARE * background.covariance
    covariance = (covariance + flip @ covariance @ flip) / 2
    covariance += _SHRINKAGE * (np.diag(np.diag(covariance)) - covariance)
    whitening = linalg.solve_triangular(linalg.cholesky(covariance, lower=True), np.eye(GATE_FEATURES), lower=True)
    return covariance, whitening


def gate_from(exercises: Matrix, covariance: Matrix, everyday: Matrix, background: Background) -> GateModel:
    flip = upside_down()
    covariance, whitening = _metric(covariance, background)
    others = np.vstack([background.means, everyday])
    axes, odd = _axes(exercises, others, covariance, whitening)

    centres = np.vstack([exercises, others])
    mean = (centres + centres @ flip).mean(axis=0) / 2  # the same either way up, so that odd axes centre on 0
    scale = np.sqrt(np.diag(covariance))
    reach = np.abs(np.vstack([centres, centres @ flip]) - mean).max(axis=0) + _CLAMP_SPREADS * scale
    # The last digits depend on the machine's linear algebra, and should not change the model's id.
    projection = LinearModel(*(part.round(4) + 0.0 for part in (mean, scale, reach, axes * scale, np.zeros(_AXES))))
    return GateModel(projection, odd, *(((part - mean) @ axes.T).round(3) + 0.0 for part in (exercises, others)))


def _clusters(features: Matrix, whitening: Matrix) -> Matrix:
    if not len(features):
        return features
    from sklearn.cluster import KMeans

    count = min(_MOST_OWN_CENTRES, 1 + len(np.unique(features, axis=0)) // _EXAMPLES_A_CENTRE)
    cluster = KMeans(count, n_init=1, random_state=0).fit_predict(features @ whitening.T)
    return np.array([features[cluster == number].mean(axis=0) for number in np.unique(cluster)])


def _axes(exercises: Matrix, others: Matrix, covariance: Matrix, whitening: Matrix) -> tuple[Matrix, int]:
    """The directions that best part each exercise from all else, near neighbours first; and how many are odd."""
    flip = upside_down()
    rest = np.vstack([exercises, others, exercises @ flip, others @ flip])
    differences = (exercises[:, None] - rest).reshape(-1, GATE_FEATURES)
    differences /= np.sum((differences @ whitening.T) ** 2, axis=1, keepdims=True) + 1
    # With few centres some axes would be arbitrary. The second term settles them.
    scatter = differences.T @ differences + 1e-6 * np.diag(np.diag(covariance))
    signs, bases = linalg.eigh(flip)
    found = []
    for sign in (-1, 1):
        basis = bases[:, signs * sign > 0]
        gains, vectors = linalg.eigh(basis.T @ scatter @ basis, basis.T @ covariance @ basis)
        found += [(gain, sign, axis) for gain, axis in zip(gains, (basis @ vectors).T, strict=True)]
    best = sorted(sorted(found, key=lambda item: -item[0])[:_AXES], key=lambda item: item[1])
    axes = np.array([axis for _, _, axis in best])
    axes *= np.where(axes @ np.sqrt(np.diag(covariance) * np.arange(1, GATE_FEATURES + 1)) < 0, -1, 1)[:, None]
    return axes, sum(sign < 0 for _, sign, _ in best)
