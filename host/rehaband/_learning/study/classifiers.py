"""The classifiers that a study compares. This is what its worker processes run."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..discriminant import fit_and_predict

LDA, SVM, NEIGHBOUR, TREE, NET = "LDA", "SVM", "1-NN", "Tree", "Neural net"
SHRUNK, AFTER_PCA = "Shrunk LDA", "Shrunk LDA after PCA"
COMPARED = (LDA, SVM, NEIGHBOUR, TREE, NET, SHRUNK)
KEPT_VARIANCE = 0.995


def answer(
    name: str,
    features: NDArray[Any],
    classes: NDArray[np.intp],
    folds: Sequence[tuple[NDArray[np.intp], NDArray[np.intp]]],
    shrinkage: float,
    seed: int,
) -> NDArray[np.intp]:
    """The class given to each tested row, fold after fold. Scaling and PCA see a fold's training rows only."""
    answers = []
    for training, testing in folds:
        known, taught = features[training].astype(np.float64), classes[training]
        mean, scale = known.mean(axis=0), np.where(np.ptp(known, axis=0) > 0, known.std(axis=0), np.inf)
        known, asked = (known - mean) / scale, (features[testing] - mean) / scale
        if name == AFTER_PCA:
            shares, axes = components(known)
            kept = axes[: count_kept(shares)].T
            known, asked = known @ kept, asked @ kept
        # scikit-learn's LDA needs some spread within a class; without any, both kinds choose the nearest mean.
        is_flat = name == LDA and len(np.unique(known, axis=0)) <= len(set(taught))
        if name in (SHRUNK, AFTER_PCA) or is_flat:
            answers.append(fit_and_predict(known, taught, asked, shrinkage))
            continue
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # collinear features, and a net that stops at its limit
            answers.append(_estimator(name, seed).fit(known, taught).predict(asked))
    return np.concatenate(answers)


def components(centred: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The share of the variance that the first 1, 2, ... principal axes hold, and the axes as rows."""
    _, sizes, axes = np.linalg.svd(centred, full_matrices=False)
    return np.cumsum(sizes**2) / (np.sum(sizes**2) or 1), axes


def count_kept(shares: NDArray[np.float64]) -> int:
    return min(int(np.searchsorted(shares, KEPT_VARIANCE)) + 1, len(shares))


def _estimator(name: str, seed: int) -> Any:
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
    from sklearn.neighbors import KNeighborsClassifier
    from sklearn.neural_network import MLPClassifier
    from sklearn.svm import SVC
    from sklearn.tree import DecisionTreeClassifier

    return {
        LDA: LinearDiscriminantAnalysis(),  # its solver takes the pseudo-inverse, as the thesis did
        SVM: SVC(kernel="linear"),
        NEIGHBOUR: KNeighborsClassifier(1),
        TREE: DecisionTreeClassifier(random_state=seed),
        NET: MLPClassifier((32,), solver="lbfgs", alpha=1.0, max_iter=100, random_state=seed),
    }[name]
