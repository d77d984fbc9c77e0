"""Fitting a model to examples."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Literal, get_args

import numpy as np

from _rehaband_codegen.linear import ConversionError, LinearModel, from_estimator

from .._errors import RehabandError
from .._io.dataset import OTHER, Datasets, Entry, gather_entries
from .._progress import notes
from .advice import hold_out_of_training
from .background import Background, everyday_examples, load_background, pool
from .discriminant import SHRINKAGE
from .examples import Examples, choose_recipe, collect_for_training
from .gate import fit_gate
from .model import Design, Model, check_labels
from .moments import Moments, Statistics
from .profiles import fit_profile
from .recipe import FeatureSet, Recipe, Unit, check_choice

Classifier = Literal["lda", "logistic", "svm", "ridge"]


def train(
    datasets: Datasets,
    *,
    unit: Unit = "set",
    features: FeatureSet = "default",
    classifier: Classifier = "lda",
    other: Datasets | None = None,
) -> Model:
    """Fit a model to dataset folders, or to a list of `Entry`.

    `other` is everyday movement to reject beside the built-in kinds. Its labels play no part.
    """
    check_choice("classifier", classifier, get_args(Classifier))
    entries = gather_entries(datasets)
    recipe = choose_recipe(entries, unit, features)
    others = [] if other is None else gather_entries(other)
    if len(labels := {entry.label for entry in entries}) == 1 and labels != {""}:  # it needs a rival to score against
        entries += [replace(entry, label=OTHER, recording=replace(entry.recording, labels=None)) for entry in others]
    recipe, examples = collect_for_training(entries, recipe)
    design = fit(examples, recipe, classifier, load_background(recipe), everyday_examples(others, recipe))
    design.trained_on["held_out"] = hold_out_of_training(examples, unit)
    note_constant_features(examples, recipe)
    _note_stuck_axes(entries)
    return Model(design)


def fit(
    examples: Examples, recipe: Recipe, classifier: Classifier, background: Background, everyday: Any = ()
) -> Design:
    """Fit the scorer and the gate. `everyday` has the gate's features of the user's own everyday movement."""
    labels, linear, features, classes = fit_scorer(examples, recipe, classifier)
    trained_on = {
        "classifier": classifier,
        "subjects": len(set(examples.subject)),
        "examples": {label: int((examples.recorded & (examples.label == label)).sum()) for label in labels},
    }
    own = (examples.where(examples.label == label) for label in labels if recipe.is_retraced)
    profiles = [fit_profile(one.repetitions, one.recorded) for one in own]
    with conversion_errors():
        by_label = dict(zip(labels, profiles, strict=False))
        gate, gate_moments, centres = fit_gate(examples, recipe, by_label, background, everyday)
        moments = Moments.rounded(*pool([features[classes == at] for at in range(len(labels))]))
        statistics = Statistics(np.zeros(len(labels)), moments, gate_moments, centres)
        return Design(recipe, labels, list(range(len(labels))), linear, gate, trained_on, statistics, profiles)


def fit_scorer(examples: Examples, recipe: Recipe, classifier: Classifier) -> tuple[list[str], LinearModel, Any, Any]:
    """Return the labels and the classifier; and the features and class numbers that it was fitted to."""
    labels = sorted(set(examples.label))
    if len(labels) < 2:
        raise RehabandError(
            f"The training data has one label only, {labels[0]!r}. "
            "Add a second exercise, or everyday movement with --other."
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
    with conversion_errors():
        linear = from_estimator(estimator, features)
        # The last digits depend on the machine's linear algebra, and should not change the model's id.
        linear = replace(linear, weights=linear.weights.round(7) + 0.0, intercepts=linear.intercepts.round(7) + 0.0)
    return labels, linear, features, classes


@contextmanager
def conversion_errors() -> Iterator[None]:
    try:
        yield
    except ConversionError as error:
        raise RehabandError(f"The model cannot run on the band: {error}.") from None


def note_constant_features(examples: Examples, recipe: Recipe) -> None:
    names = np.array(recipe.feature_names)[_constant(examples)]
    if len(names):
        notes.warning(
            "%d features are constant and get no weight (%s). Check the sensors.",
            len(names),
            ", ".join([*names[:3], "..."] if len(names) > 3 else names),
        )


def _note_stuck_axes(entries: list[Entry]) -> None:
    """Warn of a constant axis. Fusion mixes the axes, so it need not make any feature constant."""
    for sensor, name in (("accel_g", "accelerometer"), ("gyro_dps", "gyroscope")):
        spans = np.max([np.ptp(getattr(entry.recording, sensor), axis=0) for entry in entries], axis=0)
        for axis in np.array(["x", "y", "z"])[spans == 0]:
            notes.warning("The %s's %s axis is constant in every recording. If it is stuck, record again.", name, axis)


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
        "lda": LinearDiscriminantAnalysis("lsqr", SHRINKAGE[unit], priors=np.full(classes, 1 / classes)),
        "logistic": LogisticRegression(C=0.1, class_weight="balanced", max_iter=1000),
        "svm": LinearSVC(C=0.01, class_weight="balanced", dual=False),
        "ridge": RidgeClassifier(class_weight="balanced"),
    }
    return make_pipeline(StandardScaler(), choices[classifier])
