"""A personal model from a general one and a few repetitions. docs/adapting.md has the method."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from _rehaband_codegen.linear import ConversionError, LinearModel

from .._errors import RehabandError
from .._io.dataset import OTHER, Datasets, gather_entries
from .._io.files import PathLike
from .._progress import notes
from .advice import FOLDS, hold_out
from .background import load_background, pool
from .discriminant import SHRINKAGE, Discriminant, discriminant
from .examples import Examples, collect
from .folds import own_folds
from .gate import gate_from, with_everyday
from .model import Design, Model, check_labels, design_of
from .moments import Matrix, Moments, Statistics

_GENERAL_WORTH = 0.5  # of other people's mean, in the person's own repetitions
_MOST_WORTH = 4  # of what came before, so that the model can follow a recovery
_EXAMPLES_A_REPETITION = {"set": 4, "motion": 1}
_OWN_COVARIANCE = 0.6  # its share, when every label is recorded
_CLAMP_SPREADS = 8


def adapt(model: Model | PathLike, datasets: Datasets) -> Model:
    """Move a model towards one person's repetitions, without its training data. A new label is added."""
    design = design_of(model)
    if (known := design.statistics) is None:
        raise RehabandError("This model holds no statistics of its training data. Make it again with `rehaband train`.")
    examples = _own_examples(design, datasets)
    labels = sorted({*design.labels, *examples.label})
    check_labels(labels)
    _, counts, moments = _scorer_moments(design, known, examples)

    exercises = examples.where(examples.label != OTHER)
    worth = {label: count for label, count in zip(design.labels, known.counts, strict=True) if label != OTHER}
    _, _, gate_moments = _blend(design, known.gate, worth, exercises, exercises.gate_features)
    background, own = load_background(design.recipe.unit), (examples.label == OTHER) & examples.recorded
    try:
        means, covariance = gate_moments.means, gate_moments.covariance
        everyday = with_everyday(known.everyday, examples.gate_features[own], covariance, background)
        gate = gate_from(means, covariance, everyday, background)
        linear = _linear(_discriminant(design, moments), design.linear, examples)
        statistics = Statistics(counts, moments, gate_moments, everyday.round(2) + 0.0)
        history = _history(design, known, examples)
        return Model(Design(design.recipe, labels, list(range(len(labels))), linear, gate, history, statistics))
    except (ConversionError, np.linalg.LinAlgError) as error:
        raise RehabandError(f"The adapted model cannot run on the band: {error}. Check the recordings.") from None


def _own_examples(design: Design, datasets: Datasets) -> Examples:
    if not (entries := gather_entries(datasets)):
        raise RehabandError("No recordings were given. Name a dataset folder with the person's repetitions.")
    try:
        examples = collect(entries, design.recipe)
    except RehabandError as error:
        cause, hint, _ = str(error).partition("Try --unit")  # here the model has settled the unit
        raise RehabandError(cause + (f"The model's unit is {design.recipe.unit}." if hint else "")) from None
    if (people := len(set(examples.subject))) > 1:
        notes.warning("The recordings are of %d people, and are taken as one person's.", people)
    if (classifier := design.trained_on["classifier"]) != "lda":
        notes.warning("The model's classifier is %s. An adapted one is always LDA.", classifier)
    spelling = {_folded(label): label for label in design.labels}
    labels = [label if label in design.labels else spelling.get(_folded(label), label) for label in examples.label]
    # The model knows no spread for a feature that was constant, and so could not weigh it.
    features = np.where(design.linear.reach > 0, examples.features, np.rint(design.linear.mean)).astype(np.int32)
    return replace(examples, label=np.array(labels, dtype=object), features=features)


def _folded(label: str) -> str:
    return label.casefold().replace(" ", "_")


def _scorer_moments(design: Design, known: Statistics, examples: Examples) -> tuple[list[str], Matrix, Moments]:
    worth = dict(zip(design.labels, known.counts, strict=True))
    return _blend(design, known.scorer, worth, examples, examples.features)


def _blend(
    design: Design, known: Moments, worth: dict[str, float], examples: Examples, features: NDArray[np.int32]
) -> tuple[list[str], Matrix, Moments]:
    """`worth` has the count of each known mean, in order. Returns the labels, their counts and their moments."""
    means, counts, covariance = dict(zip(worth, known.means, strict=True)), dict(worth), known.covariance
    if recorded := sorted(set(examples.label[examples.recorded])):
        own_means, own_covariance = pool([features[examples.label == label] for label in recorded])
        for label, own in zip(recorded, own_means, strict=True):
            count = (examples.recorded & (examples.label == label)).sum() / _EXAMPLES_A_REPETITION[design.recipe.unit]
            before = min(worth[label] or _GENERAL_WORTH, _MOST_WORTH) if label in worth else 0
            means[label] = (before * means.get(label, own) + count * own) / (before + count)
            counts[label] = before + count
        covariance += _OWN_COVARIANCE * len(recorded) / len(means) * (own_covariance - covariance)
    labels = sorted(means)
    moments = Moments.rounded(np.array([means[label] for label in labels]), covariance)
    return labels, np.array([counts[label] for label in labels], dtype=np.float64), moments


def _discriminant(design: Design, moments: Moments) -> Discriminant:
    return discriminant(moments.means, moments.covariance, SHRINKAGE[design.recipe.unit])


def _linear(fitted: Discriminant, before: LinearModel, examples: Examples) -> LinearModel:
    weights, intercepts = fitted.weights, fitted.intercepts
    if len(weights) == 2:
        weights, intercepts = np.diff(weights, axis=0), np.diff(intercepts)
    furthest = np.abs(examples.features - fitted.mean).max(axis=0)
    reach = np.maximum.reduce([_CLAMP_SPREADS * fitted.scale, before.reach, furthest]) * (before.reach > 0)
    # The last digits depend on the machine's linear algebra, and should not change the model's id.
    return LinearModel(*(part.round(6) + 0.0 for part in (fitted.mean, fitted.scale, reach, weights, intercepts)))


def _history(design: Design, known: Statistics, examples: Examples) -> dict[str, object]:
    def guess(training: Examples, testing: Examples) -> tuple[list[str], NDArray[np.object_]]:
        labels, _, moments = _scorer_moments(design, known, training)
        return labels, np.array(labels, dtype=object)[_discriminant(design, moments).predict(testing.features)]

    adapted = dict(design.trained_on.get("adapted", {}))
    for label in examples.label[examples.recorded]:
        adapted[label] = adapted.get(label, 0) + 1
    folds = own_folds(examples, np.ones_like(examples.recorded), design.recipe.unit, FOLDS)
    held_out = hold_out(examples, folds, guess, "repetitions")
    return {**design.trained_on, "classifier": "lda", "adapted": dict(sorted(adapted.items())), "held_out": held_out}
