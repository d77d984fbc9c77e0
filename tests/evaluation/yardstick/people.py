"""Who the settings were chosen on, who was set aside to test them, and models that have met neither's recordings."""

import csv
from functools import cache

import rehaband
from rehaband._io.stream import to_streams
from rehaband._learning.background import everyday_streams, moving_examples, summarise
from rehaband._learning.classification import recognise
from rehaband._learning.examples import collect
from rehaband._learning.recipe import Recipe
from rehaband._learning.training import fit
from tests.support.data import DATA

RECIPE = Recipe("set", "default")
EVERYDAY = ("daily-life", "tasks-and-chores", "getting-about")
DEVELOPMENT = {
    "shoulder-sets": ["s01", "s02", "s03", "s04", "s05"],
    "counted-sets": [f"P{number}" for number in range(1, 50, 4)],
    "tasks-and-chores": ["P1", "P3", "P5"],
    "getting-about": ["p1", "p5"],
    "arm-two-sensor": ["1", "2", "3"],
    "single-motions": ["s1", "s2", "s3"],
}
FOLDS = 3  # of the people in the background


@cache
def rows(dataset, name="index.csv"):
    with (DATA / dataset / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@cache
def entries(dataset):
    return rehaband.shoulder_sets() if dataset == "shoulder-sets" else rehaband.read_dataset(DATA / dataset)


@cache
def people(dataset, part):
    """Those who are scored in a part: `development`, `test` or `all`."""
    everyone = list(dict.fromkeys(entry.subject for entry in entries(dataset)))
    development = DEVELOPMENT.get(dataset) or everyone[: len(everyone) // 2]
    return [one for one in everyone if part == "all" or (one in development) == (part == "development")]


def teachers(dataset, part, without=()):
    """Those whom a model may learn from. In development, that is never a test person."""
    return [one for one in people(dataset, "development" if part == "development" else "all") if one not in without]


def fold_of(dataset, person):
    return people(dataset, "all").index(person) % FOLDS


@cache
def everyday(dataset):
    return list(everyday_streams(DATA, dataset))


@cache
def _everyday_examples(dataset, person):
    return [(activity, moving_examples(one, RECIPE)) for who, activity, one in everyday(dataset) if who == person]


@cache
def background(part, fold):
    """The background statistics as they are shipped, but without one fold's people."""
    known = [(name, one) for name in EVERYDAY for one in teachers(name, part) if fold_of(name, one) != fold]
    return summarise((found for one in known for found in _everyday_examples(*one)), RECIPE)


def examples_of(chosen):
    return collect(chosen, RECIPE)


def trained(examples, learners, everyday_background):
    """What `train` with no options makes of these people's examples, given the background."""
    return fit(examples.where([one in learners for one in examples.subject]), RECIPE, "lda", everyday_background)


def log_of(design, recording):
    """What the band logs for a recording."""
    return recognise(design, [(stream, False) for stream in to_streams(recording)], recording.side == "right")


def is_right(log, label, repetitions):
    """One set, with the right label and a count within one."""
    return [(one.label, abs(one.reps - repetitions) <= 1) for one in log.bouts] == [(label, True)]


def is_wrong(log, label):
    return any(one.label != label for one in log.bouts)
