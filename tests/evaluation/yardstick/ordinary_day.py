"""Real chores, tasks, travel and daily life, which should make no set; and models that are taught real tasks."""

from collections import Counter
from functools import cache
from statistics import mean

import rehaband
from rehaband._io.stream import RATE_HZ
from rehaband._learning.background import load_background
from rehaband._learning.classification import recognise
from tests.evaluation.yardstick.people import (
    FOLDS,
    RECIPE,
    background,
    entries,
    everyday,
    examples_of,
    fold_of,
    is_right,
    log_of,
    people,
    rows,
    teachers,
    trained,
)
from tests.evaluation.yardstick.weak_arm import SHOULDER, shoulder_examples

TASKS, COUNTED = "tasks-and-chores", "counted-sets"


def kinds():
    return {row["label"]: row["kind"] for row in rows(TASKS)}


@cache
def _shoulder_model(part, fold):
    return trained(shoulder_examples(), teachers(SHOULDER, part), background(part, fold))


def rates(logged):
    """From streams and their logs: sets, their repetitions, and doubtful sets an hour; and the hours."""
    totals = Counter()
    for stream, log in logged:
        totals.update(sets=len(log.bouts), reps=sum(one.reps for one in log.bouts), doubtful=len(log.doubtful))
        totals["hours"] += len(stream) / RATE_HZ / 3600
    return *(totals[name] / totals["hours"] for name in ("sets", "reps", "doubtful")), totals["hours"]


def false_sets(part, dataset):
    """With the shoulder model. Of tasks-and-chores, the chores and the tasks count."""
    left_out = {label for label, kind in kinds().items() if kind not in ("chore", "task") and dataset == TASKS}
    return rates(
        (stream, recognise(_shoulder_model(part, fold_of(dataset, person)), [(stream, False)], stream.mirrored))
        for person, activity, stream in everyday(dataset)
        if person in people(dataset, part) and activity not in left_out
    )


def taught_tasks(part):
    """A model of the gym and task kinds: the shares of recordings and of drinking found, and the chores' `rates`."""
    kind = kinds()
    taught = [entry for entry in entries(TASKS) if kind[entry.label] in ("gym", "task")]
    examples, found, chores = examples_of([one for one in taught if one.subject in teachers(TASKS, part)]), [], []
    for person in people(TASKS, part):
        design = trained(examples, teachers(TASKS, part, [person]), background(part, fold_of(TASKS, person)))
        for entry in taught:
            if entry.subject == person:
                found.append((entry.label, entry.label in [one.label for one in log_of(design, entry.recording).bouts]))
        for who, activity, stream in everyday(TASKS):
            if who == person and kind[activity] == "chore":
                chores.append((stream, recognise(design, [(stream, False)], stream.mirrored)))
    drinking = mean(is_found for label, is_found in found if label == "drinkingwater")
    return mean(is_found for _, is_found in found), drinking, rates(chores)


def counted_sets(part):
    """The shares that `measure reps` gets within one and exactly, and that the band logs, and logs rightly."""
    tested = [(entry, int(row["reps"])) for entry, row in zip(entries(COUNTED), rows(COUNTED), strict=True)]
    tested = [one for one in tested if one[0].subject in people(COUNTED, part)]
    errors = [rehaband.measure_reps(entry.recording)[0].reps - reps for entry, reps in tested]
    examples = examples_of([entry for entry in entries(COUNTED) if entry.subject in teachers(COUNTED, part)])
    logs = []
    for fold in range(2 * FOLDS):
        left_out = people(COUNTED, part)[fold :: 2 * FOLDS]
        design = trained(examples, teachers(COUNTED, part, left_out), load_background(RECIPE))
        logs += [(log_of(design, one.recording), one.label, reps) for one, reps in tested if one.subject in left_out]
    counts = mean(abs(error) <= 1 for error in errors), mean(error == 0 for error in errors)
    return *counts, mean(bool(log.bouts) for log, _, _ in logs), mean(is_right(*one) for one in logs)
