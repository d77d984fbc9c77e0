"""Fits the gate, which tells a model's exercises from everyday movement. docs/recognition.md has the method."""

from functools import cache
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg
from scipy.spatial.distance import cdist

from _rehaband_codegen.gate import GateModel
from _rehaband_codegen.linear import LinearModel

from .._band.kernels.frames import MIRRORED, UPSIDE_DOWN
from .._errors import RehabandError
from .._io.dataset import OTHER
from .background import Background, pool
from .examples import Examples
from .moments import Matrix, Moments
from .profiles import MANNERS, Profile
from .recipe import CHANNELS, Recipe

_AXES = {False: 20, True: 28}  # by whether the windows are repetitions
_BACKGROUND_SHARE = 0.3  # of the covariance, so that a model of one person is not too strict
_SHRINKAGE = 0.05
_ORDER_LEEWAY = 2  # on the variance of the cosines, since a run may begin at either end of its stroke
_CLAMP_SPREADS = 8
_MOST_OWN_CENTRES = 16
_EXAMPLES_A_CENTRE = 15
_FEWEST_OF_A_MANNER = 4
_TAUGHT_WITHIN = 25  # everyday movement this near an exercise, by the gate's distance, is that exercise


@cache
def reflection(recipe: Recipe, channels: int) -> Matrix:
    """Return the matrix that gives the gate's features of the same movement with these channels' signs changed."""
    odd = {name for at, name in enumerate(CHANNELS) if channels >> at & 1}
    names = recipe.gate_feature_names
    swapped = {"mean": "mean", "lowest": "highest", "highest": "lowest"}
    matrix = np.zeros((len(names), len(names)))
    for at, name in enumerate(names):
        channel, _, figure = name.partition(".")
        if not figure:
            matrix[at, at] = (-1) ** len(odd & set(name.split("*")))
        elif channel in odd and figure in swapped:
            matrix[at, names.index(f"{channel}.{swapped[figure]}")] = -1
        else:
            matrix[at, at] = -1 if channel in odd and figure.startswith("cosine") else 1
    return matrix


def exercise_groups(examples: Examples, label: str, profile: Profile | None) -> list[NDArray[np.int32]]:
    """Return an exercise's gate features for each of its centres: one for each manner, if it has a profile."""
    own = examples.where(examples.label == label)
    if not profile:
        return [own.gate_features]
    manners = profile.manners(own.repetitions)
    groups = (own.gate_features[manners == manner] for manner in MANNERS)
    return [group if len(group) >= _FEWEST_OF_A_MANNER else own.gate_features for group in groups]


def fit_gate(
    examples: Examples, recipe: Recipe, profiles: dict[str, Profile], background: Background, everyday: Any
) -> tuple[GateModel, Moments, Matrix]:
    """Return the gate, and what it was made from: the exercises' moments, and the centres of the user's `everyday`."""
    labels = sorted(set(examples.label) - {OTHER})
    if not labels:
        raise RehabandError("The training data has no exercise, only `other`. Add recordings of an exercise.")
    groups = [group for label in labels for group in exercise_groups(examples, label, profiles.get(label))]
    exercises, covariance = pool(groups)
    labelled_other = examples.gate_features[(examples.label == OTHER) & examples.recorded]
    own = np.vstack([labelled_other, np.reshape(everyday, (-1, len(covariance)))])
    centres = with_everyday(own[:0], own, recipe, covariance, background)
    gate = gate_from(recipe, exercises, covariance, centres, background)
    return gate, Moments.rounded(exercises, covariance), centres.round(2) + 0.0


def with_everyday(
    centres: Matrix, features: NDArray[Any], recipe: Recipe, covariance: Matrix, background: Background
) -> Matrix:
    """Add the centres of some more everyday movement. The oldest give way when there are too many."""
    added = _clusters(features.astype(np.float64), _metric(recipe, covariance, background)[1])
    return np.vstack([centres, added])[-2 * _MOST_OWN_CENTRES :]


def gate_from(
    recipe: Recipe, exercises: Matrix, covariance: Matrix, everyday: Matrix, background: Background
) -> GateModel:
    """Make the gate from the exercises' centres and covariance, and the centres of the user's everyday movement.

    The shipped background has drinking, say, so whatever in it is one of the exercises is left out.
    """
    gate = _gate(recipe, exercises, covariance, np.vstack([background.means, everyday]), background)
    if not recipe.is_retraced:
        return gate
    is_taught = (
        cdist(gate.everyday[: len(background.means)], gate.exercises, "sqeuclidean").min(axis=1) < _TAUGHT_WITHIN
    )
    return _gate(recipe, exercises, covariance, np.vstack([background.means[~is_taught], everyday]), background)


def _gate(recipe: Recipe, exercises: Matrix, covariance: Matrix, others: Matrix, background: Background) -> GateModel:
    covariance, whitening = _metric(recipe, covariance, background)
    axes, signs = _axes(recipe, exercises, others, covariance, whitening)

    centres = np.vstack([np.vstack([exercises, others]) @ one for one in _placements(recipe)])
    mean = centres.mean(axis=0)  # the same however the band is worn, so that odd axes centre on 0
    scale = np.sqrt(np.diag(covariance))
    reach = np.abs(centres - mean).max(axis=0) + _CLAMP_SPREADS * scale
    # The last digits depend on the machine's linear algebra, and should not change the model's id.
    projection = LinearModel(*(part.round(4) + 0.0 for part in (mean, scale, reach, axes * scale, np.zeros(len(axes)))))
    exercises, others = (((part - mean) @ axes.T).round(3) + 0.0 for part in (exercises, others))
    mirrored = sum(1 << axis for axis, sign in enumerate(signs) if sign[1:] == (-1,))
    return GateModel(projection, sum(sign[0] < 0 for sign in signs), exercises, others, mirrored)


def _reflections(recipe: Recipe) -> list[Matrix]:
    return [reflection(recipe, channels) for channels in (UPSIDE_DOWN, MIRRORED)[: 1 + recipe.is_retraced]]


def _placements(recipe: Recipe) -> list[Matrix]:
    """Return every way to wear the band that the gate knows, as a matrix on its features."""
    placements = [np.eye(len(recipe.gate_feature_names))]
    for one in _reflections(recipe):
        placements += [known @ one for known in placements]
    return placements


def _metric(recipe: Recipe, covariance: Matrix, background: Background) -> tuple[Matrix, Matrix]:
    """From the exercises' covariance, return the one by which the gate measures, and the matrix that whitens it."""
    covariance = covariance + _BACKGROUND_SHARE * (background.covariance - covariance)
    covariance = np.mean([one @ covariance @ one for one in _placements(recipe)], axis=0)
    covariance += _SHRINKAGE * (np.diag(np.diag(covariance)) - covariance)
    is_order = ["cosine" in name for name in recipe.gate_feature_names]
    covariance[is_order, is_order] *= _ORDER_LEEWAY
    lower = linalg.cholesky(covariance, lower=True)
    return covariance, linalg.solve_triangular(lower, np.eye(len(covariance)), lower=True)


def _clusters(features: Matrix, whitening: Matrix) -> Matrix:
    if not len(features):
        return features
    from sklearn.cluster import KMeans

    count = min(_MOST_OWN_CENTRES, 1 + len(np.unique(features, axis=0)) // _EXAMPLES_A_CENTRE)
    cluster = KMeans(count, n_init=1, random_state=0).fit_predict(features @ whitening.T)
    return np.array([features[cluster == number].mean(axis=0) for number in np.unique(cluster)])


def _axes(
    recipe: Recipe, exercises: Matrix, others: Matrix, covariance: Matrix, whitening: Matrix
) -> tuple[Matrix, list[tuple[int, ...]]]:
    """Return the directions that best part each exercise from all else, near neighbours first.

    Each only changes sign, or does not, in each of the reflections. Those signs are returned too.
    """
    count = len(covariance)
    rest = np.vstack([np.vstack([exercises, others]) @ one for one in _placements(recipe)])
    differences = (exercises[:, None] - rest).reshape(-1, count)
    differences /= np.sum((differences @ whitening.T) ** 2, axis=1, keepdims=True) + 1
    # With few centres some axes would be arbitrary. The second term settles them.
    scatter = differences.T @ differences + 1e-6 * np.diag(np.diag(covariance))
    found = []
    for signs in product((-1, 1), repeat=len(_reflections(recipe))):
        projector = np.eye(count)
        for sign, one in zip(signs, _reflections(recipe), strict=True):
            projector = projector @ (np.eye(count) + sign * one) / 2
        basis = linalg.orth(projector)
        gains, vectors = linalg.eigh(basis.T @ scatter @ basis, basis.T @ covariance @ basis)
        found += [(gain, signs, axis) for gain, axis in zip(gains, (basis @ vectors).T, strict=True)]
    best = sorted(sorted(found, key=lambda item: -item[0])[: _AXES[recipe.is_retraced]], key=lambda item: item[1])
    axes = np.array([axis for _, _, axis in best])
    axes *= np.where(axes @ np.sqrt(np.diag(covariance) * np.arange(1, count + 1)) < 0, -1, 1)[:, None]
    return axes, [signs for _, signs, _ in best]
