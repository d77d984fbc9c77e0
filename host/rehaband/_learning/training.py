"""Fitting a model to examples."""

import warnings
from dataclasses import replace
from typing import Any, Literal, get_args

import numpy as np

from _rehaband_codegen.linear import ConversionError, from_estimator

from .._errors import RehabandError
from .._progress import notes
from .._recordings.dataset import Datasets, gather_entries
from .examples import Examples, choose_recipe, collect
from .model import Design, Model, check_labels
from .recipe import FeatureSet, Recipe, Unit, check_choice

Classifier = Literal["lda", "logistic", "svm", "ridge"]

# A person gives hundreds of windows but few motions, so motions need the steadier covariance.
_SHRINKAGE = {"set": 0.05, "motion": 0.4}


def train(
    datasets: Datasets,
    *,
    unit: Unit = "set",
    features: FeatureSet = "default",
    classifier: Classifier = "lda",
) -> Model:
    """Fit a model to dataset folders, or to a list of `Entry`."""
    check_choice("classifier", classifier, get_args(Classifier))
    entries = gather_entries(datasets)
    recipe = choose_recipe(entries, unit, features)
    examples = collect(entries, recipe)
    design = fit(examples, recipe, classifier)
    note_constant_features(examples, recipe)
    return Model(design)


def fit(examples: Examples, recipe: Recipe, classifier: Classifier) -> Design:
    labels = sorted(set(examples.label))
    if len(labels) < 2:
        raise RehabandError(
            f"The training data has one label only, {labels[0]!r}. Add recordings of a second exercise."
        )
    check_labels(labels)
    constant = _constant(examples)
    if constant.all():
        raise RehabandError("Every feature is constant: the recordings are all alike. Check the sensor and the files.")
    features = examples.features.astype(np.float64)
    features[:, constant] = features[examples.recorded][0, constant]
    classes = np.searchsorted(np.array(labels, dtype=object), examples.label)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="sklearn")  # remarks on small classes; ours are clearer
        estimator = _estimator(classifier, recipe.unit, len(labels)).fit(features, classes)
    trained_on = {
        "classifier": classifier,
        "subjects": len(set(examples.subject)),
        "examples": {label: int((examples.recorded & (examples.label == label)).sum()) for label in labels},
    }
    try:
        linear = from_estimator(estimator, features)
        # The last digits depend on the machine's linear algebra, and should not change the model's id.
        linear = replace(linear, weights=linear.weights.round(7) + 0.0, intercepts=linear.intercepts.round(7) + 0.0)
        return Design(recipe, labels, list(range(len(labels))), linear, trained_on)
    except ConversionError as error:
        raise RehabandError(f"The model cannot run on the band: {error}.") from None


def note_constant_features(examples: Examples, recipe: Recipe) -> None:
    names = np.array(recipe.feature_names)[_constant(examples)]
    if len(names):
        notes.warning(
            "%d features are constant and get no weight (%s). If a sensor axis is stuck, record again.",
            len(names),
            ", ".join([*names[:3], "..."] if len(names) > 3 else names),
        )


def _constant(examples: Examples) -> Any:
    return np.ptp(examples.features[examples.recorded], axis=0) == 0


def _estimator(classifier: Classifier, unit: Unit, classes: int) -> Any:
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
    from sklearn.linear_model import LogisticRegression, RidgeClassifier
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler
    from sklearn.svm import LinearSVC

    # How much of an exercise was recorded says nothing of how often it is done: all weigh the same.
    choices = {
        "lda": LinearDiscriminantAnalysis("lsqr", _SHRINKAGE[unit], priors=np.full(classes, 1 / classes)),
        "logistic": LogisticRegression(C=0.1, class_weight="balanced", max_iter=1000),
        "svm": LinearSVC(C=0.01, class_weight="balanced", dual=False),
        "ridge": RidgeClassifier(class_weight="balanced"),
    }
    return make_pipeline(StandardScaler(), choices[classifier])
