"""Remakes the figures of docs/results.md on continuous streams. Run it with `make figures`.

Everyone tested is left out of training and of the background statistics.
"""

import sys
from dataclasses import replace
from functools import cache

import numpy as np

import rehaband
from rehaband._io.stream import RATE_HZ, Stream, imu_as_left, to_streams
from rehaband._learning.background import load_background, moving_examples, summarise
from rehaband._learning.classification import recognise
from rehaband._learning.examples import collect
from rehaband._learning.gate import fit_gate
from rehaband._learning.model import Design
from rehaband._learning.recipe import Recipe
from rehaband._learning.training import fit
from rehaband._learning.variations import at_speed, turned
from rehaband._simulation.band.splice import splice
from tests.evaluation.figures.counting import with_tremor
from tests.support.data import DATA

PEOPLE = [f"s{number:02}" for number in range(1, 11)]
CHANGES = {
    "as recorded": lambda stream: stream,
    "turned 70 degrees": lambda stream: turned(stream, 0, 70),
    "turned 180 degrees": lambda stream: turned(stream, 0, 180),
    "upside down": lambda stream: turned(stream, 2, 180),
    "half speed": lambda stream: at_speed(stream, 0.5),
    "5 Hz tremor": with_tremor,
}


def bouts(design, stream):
    return recognise(design, [(stream, False)], stream.mirrored)[0]


def hours(streams):
    return sum(map(len, streams)) / RATE_HZ / 3600


@cache
def daily_life(unit="set"):
    """Each activity's fold (two people a fold), name, stream and examples."""
    entries = enumerate(rehaband.read_dataset(DATA / "daily-life")) if unit == "set" else None
    if entries is None:
        return [(*item[:3], moving_examples(item[2], unit)) for item in daily_life()]
    streams = [(at // 2, imu_as_left(stream)) for at, entry in entries for stream in to_streams(entry.recording)]
    return [(fold, stream.labels[0], stream, moving_examples(stream, unit)) for fold, stream in streams]


def background(fold, without=(), unit="set"):
    return summarise((name, found) for at, name, _, found in daily_life(unit) if at != fold and name not in without)


@cache
def shoulder():
    entries = rehaband.shoulder_sets()
    return entries, collect(entries, Recipe("set", "default"))


@cache
def design_for(fold, without=()):
    examples = shoulder()[1].where(shoulder()[1].subject != PEOPLE[fold])
    if not without:
        return fit(examples, Recipe("set", "default"), "lda", background(fold))
    whole = design_for(fold)  # the background plays no part in the scorer
    gate = fit_gate(examples, background(fold, without), ())[0]
    return Design(whole.recipe, whole.labels, whole.row_labels, whole.linear, gate, whole.trained_on)


def spliced(fold, change=CHANGES["as recorded"], between_s=None):
    """One person's sets amid two people's daily life, cut together with no rest. Returns found, sets, false, hours."""
    everyday = [stream for at, _, stream, _ in daily_life() if at == fold]
    sets = [entry for entry in shoulder()[0] if entry.subject == PEOPLE[fold]]
    shares = np.array_split(np.random.default_rng(fold).permutation(len(everyday)), len(sets))
    parts, spans = [], []
    for entry, share in zip(sets, shares, strict=True):
        lead = np.vstack([everyday[at].imu for at in share])
        parts.append(change(Stream(lead[-between_s * RATE_HZ :] if between_s else lead)).imu)
        start_s = sum(map(len, parts)) / RATE_HZ
        parts.append(change(imu_as_left(to_streams(entry.recording)[0])).imu)
        spans.append((entry.label, start_s, sum(map(len, parts)) / RATE_HZ))
    logged = bouts(design_for(fold), Stream(np.vstack(parts)))

    def overlap(bout, start_s, end_s):
        return min(bout.end_s, end_s) - max(bout.start_s, start_s)

    found = sum(
        any(bout.label == label and overlap(bout, start, end) > (end - start) / 2 for bout in logged)
        for label, start, end in spans
    )
    false = sum(all(overlap(bout, start, end) <= 0 for _, start, end in spans) for bout in logged)
    return np.array([found, len(spans), false, hours(parts[::2])])


def sets_in_daily_life(folds=range(10), **options):
    """The share of sets found, and false sets an hour."""
    found, sets, false, duration = sum(spliced(fold, **options) for fold in folds)
    return found / sets, false / duration


def unseen_activities(folds=range(10)):
    """False sets an hour when the activity, too, is left out of the background: three at a time."""
    names = sorted({name for _, name, _, _ in daily_life()})
    false, streams = 0, []
    for fold in folds:
        for without in (tuple(names[start::6]) for start in range(6)):
            tested = [stream for at, name, stream, _ in daily_life() if at == fold and name in without]
            false += sum(len(bouts(design_for(fold, without), stream)) for stream in tested)
            streams += tested
    return false / hours(streams)


def gym_sets():
    """A model of the gym's own exercises, from other days, so that sets and `other` come from one watch.

    Returns the share of sets found, false sets in the `other` stretches, and their hours. Training sees no `other`.
    """
    entries = rehaband.read_dataset(DATA / "gym-sets")
    rows = np.genfromtxt(DATA / "gym-sets/index.csv", delimiter=",", names=True, dtype=None, encoding="utf-8")
    recipe, found, false, idle = Recipe("set", "default"), [], 0, []
    examples = collect(
        [replace(entry, subject=str(day // 2 % 2)) for entry, day in zip(entries, rows["day"], strict=True)], recipe
    )
    for half in (0, 1):
        training = examples.where((examples.subject != str(half)) & (examples.label != "other"))
        design = fit(training, recipe, "lda", load_background("set"))
        for entry, row in zip(entries, rows, strict=True):
            if row["day"] // 2 % 2 == half:
                (stream,) = to_streams(entry.recording)
                logged = bouts(design, stream)
                inside = [
                    one for one in logged if row["active_start_s"] < (one.start_s + one.end_s) / 2 < row["active_end_s"]
                ]
                false += len(logged) - len(inside)
                idle.append(stream.imu[stream.labels == "other"])
                if entry.label in design.labels:
                    found.append(bool(inside))
    return np.mean(found), false, hours(idle)


def gym_against_shoulder_model():
    """Sets that a shoulder model logs in the gym's `other` stretches, and the share of gym sets that it takes."""
    design, false, taken = design_for(0), 0, []
    for entry in rehaband.read_dataset(DATA / "gym-sets"):
        (stream,) = to_streams(entry.recording)
        inside = [
            stream.labels[int((one.start_s + one.end_s) / 2 * RATE_HZ)] != "other" for one in bouts(design, stream)
        ]
        false += inside.count(False)
        if entry.label not in ("SACLR", "DLR"):  # a lateral raise is an abduction
            taken.append(any(inside))
    return false, np.mean(taken)


def motions_in_a_stream(people=None, change=CHANGES["as recorded"]):
    """The shares of motions cut out once, right in the stream, and right when pre-cut."""
    entries = rehaband.read_dataset(DATA / "single-motions")
    recipe = Recipe("motion", "default")
    examples = collect(entries, recipe)
    once, right, precut = [], [], []
    for person in people or sorted(set(examples.subject)):
        design = fit(examples.where(examples.subject != person), recipe, "lda", load_background("motion"))
        own = examples.where((examples.subject == person) & examples.recorded)
        precut += list(design.label_of_rows(design.scores(own.features).argmax(axis=1)) == own.label)
        tested = [entry for entry in entries if entry.subject == person]
        tested = [tested[at] for at in np.random.default_rng(0).permutation(len(tested))]
        streams = [change(to_streams(entry.recording)[0]) for entry in tested]
        joined, starts = splice(streams, rest_s=1)
        logged = bouts(design, joined)
        for entry, stream, start in zip(tested, streams, starts, strict=True):
            inside = [
                one for one in logged if one.start_s * RATE_HZ < start + len(stream) and one.end_s * RATE_HZ > start
            ]
            once.append(len(inside) == 1)
            right.append([one.label for one in inside] == [entry.label])
    return np.mean(once), np.mean(right), np.mean(precut)


def motions_in_daily_life(folds=range(10)):
    """False motions an hour."""
    recipe = Recipe("motion", "default")
    examples = collect(rehaband.read_dataset(DATA / "single-motions"), recipe)
    false, streams = 0, []
    for fold in folds:
        design = fit(examples, recipe, "lda", background(fold, unit="motion"))
        tested = [stream for at, _, stream, _ in daily_life() if at == fold]
        false += sum(len(bouts(design, stream)) for stream in tested)
        streams += tested
    return false / hours(streams)


def main(folds=range(10), people=None):
    print("sets in daily life: {:.1%} found, {:.2f} false an hour".format(*sets_in_daily_life(folds)), flush=True)
    for name, change in CHANGES.items():
        print(f"  {name}: {sets_in_daily_life(folds, change=change, between_s=20)[0]:.1%} found", flush=True)
    print(f"unseen activities: {unseen_activities(folds):.2f} false sets an hour")
    print("gym model: {:.1%} of sets found, {} false in {:.2f} hours of `other`".format(*gym_sets()))
    print("shoulder model at the gym: {} false in `other`, {:.1%} of sets taken".format(*gym_against_shoulder_model()))
    for name, change in CHANGES.items():
        shares = motions_in_a_stream(people, change)
        print("motions, {}: {:.1%} cut once, {:.1%} right; pre-cut {:.1%}".format(name, *shares), flush=True)
    print(f"motions in daily life: {motions_in_daily_life(folds):.1f} false an hour")


if __name__ == "__main__":
    main(range(5), ["s1", "s2", "s3"]) if "development" in sys.argv else main()
