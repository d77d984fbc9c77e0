"""Chooses the rows on which each person's accuracy is trained and tested."""

import numpy as np
from numpy.typing import NDArray

from ..examples import Examples
from ..folds import Fold, own_folds, rounds, time_folds
from ..recipe import Unit

Folds = dict[str, list[tuple[NDArray[np.intp], NDArray[np.intp]]]]  # by person: rows to train on, rows to test

_PERSONAL_FOLDS = 10
_TESTED_ROUNDS = 3
_MOST_POINTS = 10


def personal(examples: Examples, unit: Unit) -> Folds:
    """Cross-validate within each person's own data."""
    return _usable(examples, {name: own_folds(examples, own, unit, _PERSONAL_FOLDS) for name, own in _people(examples)})


def unseen(examples: Examples) -> Folds:
    """Leave one person out: test each with a model of everyone else."""
    return _usable(examples, {name: [(~own, own & examples.recorded)] for name, own in _people(examples)})


def by_people(examples: Examples) -> dict[int, Folds]:
    """Make the folds of a learning curve, by the number of people in training.

    Each person is tested with a model of the 1, 2, ... people after them in the list, which wraps round.
    """
    names, number = np.unique(examples.subject, return_inverse=True)
    places = {name: (number - at) % len(names) for at, name in enumerate(names)}
    curve = {
        count: {name: [((place > 0) & (place <= count), place == 0)] for name, place in places.items()}
        for count in _points(len(names) - 1)
    }
    return _comparable(examples, curve)


def by_own_data(examples: Examples, unit: Unit) -> dict[int, Folds]:
    """Make the folds of a learning curve, by the amount of a person's own data in training.

    Motions train on the first 1, 2, ... rounds, and test on the last three, or the last one if there are under six.
    Sets train on their first 1 to 4 fifths, and test on the last.
    """
    parts: dict[str, tuple[list[NDArray[np.bool_]], NDArray[np.bool_]]] = {}
    for name, own in _people(examples):
        if unit == "set":
            *earlier, (allowed, last) = time_folds(examples, own)
            parts[name] = [fifth & allowed for _, fifth in earlier], last
        else:
            round_ = rounds(examples, own)
            count = (
                int(np.median([round_[own & (examples.label == one)].max() for one in set(examples.label[own])])) + 1
            )
            training_rounds = count - (_TESTED_ROUNDS if count >= 2 * _TESTED_ROUNDS else 1)
            parts[name] = [own & (round_ == at) for at in range(training_rounds)], own & (round_ >= training_rounds)
    most = int(np.median([len(earlier) for earlier, _ in parts.values()]))
    full = {name: part for name, part in parts.items() if len(part[0]) >= most}
    curve = {
        count: {name: [(np.logical_or.reduce(earlier[:count]), last)] for name, (earlier, last) in full.items()}
        for count in _points(most)
    }
    return _comparable(examples, curve)


def _people(examples: Examples) -> list[tuple[str, NDArray[np.bool_]]]:
    return [(name, examples.subject == name) for name in sorted(set(examples.subject))]


def _points(most: int) -> list[int]:
    """Spread a learning curve's points evenly from 1 to `most`."""
    return [int(count) for count in np.linspace(1, most, min(most, _MOST_POINTS)).round()]


def _usable(examples: Examples, folds: dict[str, list[Fold]]) -> Folds:
    """Turn masks into rows. Drop folds with under two recorded labels to learn, and people who then have no fold."""
    kept = {
        name: [
            (np.flatnonzero(training), np.flatnonzero(testing))
            for training, testing in own
            if testing.any() and len(set(examples.label[training & examples.recorded])) > 1
        ]
        for name, own in folds.items()
    }
    return {name: own for name, own in kept.items() if own}


def _comparable(examples: Examples, curve: dict[int, dict[str, list[Fold]]]) -> dict[int, Folds]:
    """Keep only the people who have folds at every point of a curve, so that its points can be compared."""
    usable = {count: _usable(examples, folds) for count, folds in curve.items()}
    people = [name for name in usable.get(1, {}) if all(name in folds for folds in usable.values())]
    return {count: {name: folds[name] for name in people} for count, folds in usable.items() if people}
