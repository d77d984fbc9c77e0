"""Which exercises a model confuses in data left out of its fitting, and what to record next."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .._io.dataset import OTHER
from .discriminant import SHRINKAGE, fit_and_predict
from .examples import Examples
from .folds import Fold, own_folds
from .recipe import Unit

LeftOut = Literal["people", "repetitions"]
# Given the examples to fit and those to test: the labels that it knew, and its answers.
Guesser = Callable[[Examples, Examples], tuple[list[str], NDArray[np.object_]]]

FOLDS = 5
_LEAST_SHARE = 0.1
_MOST_CONFUSIONS = 5
_MOST_NAMED = 6
_ENOUGH_PEOPLE = 5


@dataclass(frozen=True)
class Confusion:
    """`count` of the `tested` repetitions, windows or motions of `label` were taken for `taken_for`."""

    label: str
    taken_for: str
    count: int
    tested: int


@dataclass(frozen=True)
class Advice:
    """`confusions` are the worst first. `untested` labels had too little data to leave any out."""

    left_out: LeftOut
    tested: int
    right: int
    confusions: list[Confusion]
    untested: list[str]
    record_next: list[str]  # labels
    steps: list[str]  # the same in sentences


def hold_out(examples: Examples, folds: Iterable[Fold], guess: Guesser, left_out: LeftOut) -> dict[str, Any]:
    """The counts that a model's file keeps. A label that a fold could not learn is not tested in it."""
    pairs: Counter[tuple[str, str]] = Counter()
    for training, testing in folds:
        tested = examples.where(testing)
        known, answers = guess(examples.where(training), tested)
        pairs.update(pair for pair in zip(tested.label, answers, strict=False) if pair[0] in known)
    return {"left_out": left_out, "answers": [[*pair, count] for pair, count in sorted(pairs.items())]}


def hold_out_of_training(examples: Examples, unit: Unit) -> dict[str, Any]:
    """With LDA whatever the model's classifier, since a fold then takes milliseconds."""

    def guess(training: Examples, testing: Examples) -> tuple[list[str], NDArray[np.object_]]:
        if len(known := sorted(set(training.label))) < 2:
            return [], testing.label
        return known, fit_and_predict(training.features, training.label, testing.features, SHRINKAGE[unit])

    people, person = np.unique(examples.subject, return_inverse=True)
    if len(people) == 1:
        return hold_out(examples, own_folds(examples, person == 0, unit, FOLDS), guess, "repetitions")
    groups = (person % FOLDS == fold for fold in range(min(FOLDS, len(people))))
    return hold_out(examples, ((~group, group & examples.recorded) for group in groups), guess, "people")


def advise(labels: list[str], unit: Unit, trained_on: dict[str, Any]) -> Advice:
    held_out = trained_on.get("held_out", {"left_out": "repetitions", "answers": []})
    tested: Counter[str] = Counter()
    for label, _, count in held_out["answers"]:
        tested[label] += count
    wrong = [Confusion(label, guess, n, tested[label]) for label, guess, n in held_out["answers"] if label != guess]
    confusions = sorted(
        (one for one in wrong if one.count >= _LEAST_SHARE * one.tested), key=lambda one: -one.count / one.tested
    )[:_MOST_CONFUSIONS]
    confused = list(dict.fromkeys(label for one in confusions for label in (one.label, one.taken_for)))
    untested = [label for label in labels if not tested[label] and label != OTHER]
    steps = _steps(confused, untested, unit, held_out["left_out"], trained_on)
    right = tested.total() - sum(one.count for one in wrong)
    record_next = list(dict.fromkeys([*confused, *untested]))
    return Advice(held_out["left_out"], tested.total(), right, confusions, untested, record_next, steps)


def _steps(confused: list[str], untested: list[str], unit: Unit, left_out: LeftOut, trained_on: Any) -> list[str]:
    one = "set" if unit == "set" else "repetition"
    steps = []
    if "adapted" in trained_on:
        if confused:
            steps.append(f"Record another {one} each of {_listed(confused)}, and adapt again.")
        if unseen := [label for label in untested if label not in trained_on["adapted"]]:
            steps.append(f"Record a {one} each of {_listed(unseen)}: the model has none by this person.")
        untested = [label for label in untested if label not in unseen]
    elif confused and left_out == "people":
        more = ", or train on more people" if trained_on["subjects"] < _ENOUGH_PEOPLE else ""
        steps.append(f"Have the wearer record {_listed(confused)} for `rehaband adapt`{more}.")
    elif confused:
        steps.append(f"Record two more {one}s each of {_listed(confused)}, and check their labels.")
    if untested:
        more = "another person's" if left_out == "people" else "another"
        steps.append(f"Record {more} {one} of {_listed(untested)}: there was none to test on.")
    return steps


def _listed(labels: list[str]) -> str:
    more = f" and {len(labels) - _MOST_NAMED} more" if len(labels) > _MOST_NAMED else ""
    return ", ".join(labels[:_MOST_NAMED]) + more
