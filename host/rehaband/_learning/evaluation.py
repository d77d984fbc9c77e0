"""Accuracy on data left out of training, with the band's own arithmetic."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from _rehaband_codegen.table import build_table

from .._errors import RehabandError
from .._io.dataset import Datasets, gather_entries
from .._progress import notes, track
from .examples import Examples, choose_recipe, collect, collect_for_training
from .folds import Fold, time_folds
from .model import band_scores
from .recipe import FeatureSet, Recipe, Unit, check_choice
from .training import Classifier, conversion_errors, fit_scorer, note_constant_features

Split = Literal["subject", "personal"]


@dataclass(frozen=True)
class Evaluation:
    """Accuracy, as shares from 0 to 1. `confusion[i][j]` counts examples of `labels[i]` taken for `labels[j]`."""

    accuracy: float  # of repetitions, windows or motions
    recording_accuracy: float  # of recordings, each by the vote of its windows
    labels: list[str]
    confusion: list[list[int]]
    subject_accuracy: dict[str, float]
    examples: int
    recordings: int


def evaluate(
    datasets: Datasets,
    *,
    split: Split = "subject",
    test: Datasets | None = None,
    unit: Unit = "set",
    features: FeatureSet = "default",
    classifier: Classifier = "lda",
) -> Evaluation:
    """Leave out each person in turn (`subject`), or a part of each person's own data (`personal`).

    With `test`, train once on `datasets` and test on that instead.
    """
    check_choice("split", split, get_args(Split))
    check_choice("classifier", classifier, get_args(Classifier))
    if test is not None and split != "subject":
        raise RehabandError("A test dataset takes the place of a split. Give --test or --split, not both.")
    entries = gather_entries(datasets)
    recipe, examples = collect_for_training(entries, choose_recipe(entries, unit, features))
    if test is not None:
        tested = collect(gather_entries(test), recipe, varied=False)
        predicted = _predict(examples, tested, recipe, classifier)
    else:
        folds = _subject_folds(examples) if split == "subject" else personal_folds(examples, unit)
        answers = np.full(len(examples.label), None, dtype=object)
        for training, testing in track(folds, "Training and testing"):
            answers[testing] = _predict(examples.where(training), examples.where(testing), recipe, classifier)
        answered = np.logical_or.reduce([testing for _, testing in folds])
        tested, predicted = examples.where(answered), answers[answered]
    note_constant_features(examples, recipe)
    return _summarise(tested, predicted, sorted({*examples.label, *tested.label}))


def _predict(training: Examples, testing: Examples, recipe: Recipe, classifier: Classifier) -> NDArray[np.object_]:
    labels, linear, _, _ = fit_scorer(training, recipe, classifier)
    with conversion_errors():
        table = build_table(linear)
    if unseen := sorted(set(testing.label) - set(labels)):
        notes.warning("No training example of %s; its tests count as wrong.", ", ".join(unseen))
    return np.array([labels[row] for row in band_scores(table, testing.features).argmax(axis=1)], dtype=object)


def _subject_folds(examples: Examples) -> list[Fold]:
    subjects = sorted(set(examples.subject))
    if len(subjects) < 2:
        raise RehabandError(
            "Leaving a person out needs two people in the index's subject column. For one, use --split personal."
        )
    return [(examples.subject != subject, (examples.subject == subject) & examples.recorded) for subject in subjects]


def personal_folds(examples: Examples, unit: Unit) -> list[Fold]:
    folds = []
    for subject in sorted(set(examples.subject)):
        own = examples.subject == subject
        folds += time_folds(examples, own) if unit == "set" else _trial_folds(examples, own)
    if not all(training.any() for training, _ in folds):
        more = "sets of at least 12 s" if unit == "set" else "two trials of each motion"
        raise RehabandError(f"There is too little of a person's data to leave some out. Record {more}.")
    return folds


def _trial_folds(examples: Examples, own: NDArray[np.bool_]) -> list[Fold]:
    """Leave one trial out. Where the index names none, a motion's nth example is trial n."""
    trials = np.full(len(own), "", dtype=object)
    seen: Counter[str] = Counter()
    for row in np.flatnonzero(own & examples.recorded):
        seen[examples.label[row]] += 1
        trials[examples.piece == examples.piece[row]] = examples.trial[row] or str(seen[examples.label[row]])
    return [(own & (trials != trial), (trials == trial) & examples.recorded) for trial in sorted(set(trials[own]))]


def _summarise(tested: Examples, predicted: NDArray[np.object_], labels: list[str]) -> Evaluation:
    right = predicted == tested.label
    pairs = Counter(zip(tested.label, predicted, strict=True))
    votes = [
        Counter(predicted[rows]).most_common(1)[0][0] == tested.label[rows][0]
        for rows in (tested.piece == piece for piece in set(tested.piece))
    ]
    return Evaluation(
        accuracy=float(right.mean()),
        recording_accuracy=float(np.mean(votes)),
        labels=labels,
        confusion=[[pairs[truth, guess] for guess in labels] for truth in labels],
        subject_accuracy={name: float(right[tested.subject == name].mean()) for name in sorted(set(tested.subject))},
        examples=len(right),
        recordings=len(votes),
    )
