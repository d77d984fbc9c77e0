"""Fits and tests the classifiers that a study compares. This is what its worker processes run."""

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


def predict_folds(
    name: str,
    features: NDArray[Any],
    classes: NDArray[np.intp],
    folds: Sequence[tuple[NDArray[np.intp], NDArray[np.intp]]],
    shrinkage: float,
    seed: int,
) -> NDArray[np.intp]:
    """Train the named classifier on each fold, and return its predictions for the tested rows, fold after fold.

    Scaling and PCA see a fold's training rows only.
    """
    predictions = []
    for training, testing in folds:
        train_x, train_y = features[training].astype(np.float64), classes[training]
        mean, scale = train_x.mean(axis=0), np.where(np.ptp(train_x, axis=0) > 0, train_x.std(axis=0), np.inf)
        train_x, test_x = (train_x - mean) / scale, (features[testing] - mean) / scale
        if name == AFTER_PCA:
            shares, axes = components(train_x)
            kept = axes[: count_kept(shares)].T
            train_x, test_x = train_x @ kept, test_x @ kept
        # scikit-learn's LDA needs some spread within a class; without any, both kinds choose the nearest mean.
        is_flat = name == LDA and len(np.unique(train_x, axis=0)) <= len(set(train_y))
        if name in (SHRUNK, AFTER_PCA) or is_flat:
            predictions.append(fit_and_predict(train_x, train_y, test_x, shrinkage))
            continue
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # collinear features, and a net that stops at its limit
            predictions.append(_estimator(name, seed).fit(train_x, train_y).predict(test_x))
    return np.concatenate(predictions)


def components(centred: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Run PCA. Return the share of the variance that the first 1, 2, ... axes hold, and the axes as rows."""
    _, singular_values, axes = np.linalg.svd(centred, full_matrices=False)
    return np.cumsum(singular_values**2) / (np.sum(singular_values**2) or 1), axes


def count_kept(shares: NDArray[np.float64]) -> int:
    """Count the principal components that it takes to hold KEPT_VARIANCE."""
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
