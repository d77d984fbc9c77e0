"""Remakes the figures of docs/results.md on sets and motions in continuous streams. Run it with `make figures`.

Everyone tested is left out of training and of the background statistics.
"""

from dataclasses import replace
from functools import cache
from statistics import mean

import numpy as np

from rehaband._io.stream import RATE_HZ, Stream, imu_as_left, to_streams
from rehaband._learning.background import load_background
from rehaband._learning.classification import recognise
from rehaband._learning.examples import collect
from rehaband._learning.recipe import Recipe
from rehaband._learning.training import fit
from rehaband._learning.variations import at_speed, turned
from rehaband._simulation.band.splice import splice
from tests.evaluation.figures.counting import with_tremor
from tests.evaluation.yardstick import people as splits
from tests.evaluation.yardstick.weak_arm import SHOULDER, sets_of, shoulder_examples, shoulder_model

MOTIONS = "single-motions"
CHANGES = {
    "as recorded": lambda stream: stream,
    "turned 70 degrees": lambda stream: turned(stream, 0, 70),
    "turned 180 degrees": lambda stream: turned(stream, 0, 180),
    "upside down": lambda stream: turned(stream, 2, 180),
    "half speed": lambda stream: at_speed(stream, 0.5),
    "5 Hz tremor": with_tremor,
}


def bouts(design, stream):
    return recognise(design, [(stream, False)], stream.mirrored).bouts


def hours(streams):
    return sum(map(len, streams)) / RATE_HZ / 3600


@cache
def _model(part, person, fold):
    return splits.trained(shoulder_examples(), splits.teachers(SHOULDER, part, [person]), splits.background(part, fold))


def sets_amid_daily_life(part, change):
    """The share of sets found, when each follows 20 s of someone's daily life with no rest between."""
    found = []
    for person, other in zip(splits.people(SHOULDER, part), splits.people("daily-life", part), strict=False):
        everyday = [imu_as_left(stream) for who, _, stream in splits.everyday("daily-life") if who == other]
        order = np.random.default_rng(0).permutation(len(everyday))
        parts, spans = [], []
        for entry, at in zip((one for one in sets_of(part) if one.subject == person), order, strict=False):
            parts.append(change(Stream(everyday[at].imu[-20 * RATE_HZ :])).imu)
            start_s = sum(map(len, parts)) / RATE_HZ
            parts.append(change(imu_as_left(to_streams(entry.recording)[0])).imu)
            spans.append((entry.label, start_s, sum(map(len, parts)) / RATE_HZ))
        logged = bouts(_model(part, person, splits.fold_of("daily-life", other)), Stream(np.vstack(parts)))
        found += [
            any(
                one.label == label and min(one.end_s, end) - max(one.start_s, start) > (end - start) / 2
                for one in logged
            )
            for label, start, end in spans
        ]
    return mean(found)


def gym_sets():
    """A model of the gym's own exercises, from other days, so that sets and `other` come from one watch.

    Returns the share of sets found, false sets in the `other` stretches, and their hours. Training sees no `other`.
    """
    entries, rows = splits.entries("gym-sets"), splits.rows("gym-sets")
    halves = [str(int(row["day"]) // 2 % 2) for row in rows]
    examples = splits.examples_of([replace(entry, subject=half) for entry, half in zip(entries, halves, strict=True)])
    found, false, idle = [], 0, []
    for half in "01":
        design = splits.trained(
            examples.where(examples.label != "other"), {*"01"} - {half}, load_background(splits.RECIPE)
        )
        for entry, row in ((entries[at], rows[at]) for at in range(len(rows)) if halves[at] == half):
            (stream,) = to_streams(entry.recording)
            middles = [(one.start_s + one.end_s) / 2 for one in bouts(design, stream)]
            inside = sum(float(row["active_start_s"]) < middle < float(row["active_end_s"]) for middle in middles)
            false += len(middles) - inside
            idle.append(stream.imu[stream.labels == "other"])
            if entry.label in design.labels:
                found.append(bool(inside))
    return mean(found), false, hours(idle)


def gym_against_shoulder_model():
    """Sets that a shoulder model logs in the gym's `other` stretches, and the share of gym sets that it takes."""
    design, false, taken = shoulder_model("all", "s01"), 0, []
    for entry in splits.entries("gym-sets"):
        (stream,) = to_streams(entry.recording)
        inside = [
            stream.labels[int((one.start_s + one.end_s) / 2 * RATE_HZ)] != "other" for one in bouts(design, stream)
        ]
        false += inside.count(False)
        if entry.label not in ("SACLR", "DLR"):  # a lateral raise is an abduction
            taken.append(any(inside))
    return false, mean(taken)


@cache
def _motion_examples():
    return collect(splits.entries(MOTIONS), Recipe("motion", "default"))


@cache
def _motion_model(part, person):
    recipe, examples = Recipe("motion", "default"), _motion_examples()
    known = np.isin(examples.subject, splits.teachers(MOTIONS, part, [person]))
    return fit(examples.where(known), recipe, "lda", load_background(recipe))


def motions_in_a_stream(part="all", change=CHANGES["as recorded"]):
    """The shares of motions cut out once, right in the stream, and right when pre-cut."""
    once, right, precut = [], [], []
    for person in splits.people(MOTIONS, part):
        design, examples = _motion_model(part, person), _motion_examples()
        own = examples.where((examples.subject == person) & examples.recorded)
        precut += list(design.label_of_rows(design.scores(own.features).argmax(axis=1)) == own.label)
        tested = [entry for entry in splits.entries(MOTIONS) if entry.subject == person]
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


def turned_motions(part):
    """The share of motions that are right, by how many degrees the band is turned round the wrist."""
    changes = {degrees: lambda stream, by=degrees: turned(stream, 0, by) for degrees in (0, 70, 180, 250)}
    return {degrees: motions_in_a_stream(part, change)[1] for degrees, change in changes.items()}


def main():
    print("gym model: {:.1%} of sets found, {} false in {:.2f} hours of `other`".format(*gym_sets()))
    print("shoulder model at the gym: {} false in `other`, {:.1%} of sets taken".format(*gym_against_shoulder_model()))
    for name, change in CHANGES.items():
        shares = motions_in_a_stream("all", change)
        print("motions, {}: {:.1%} cut once, {:.1%} right; pre-cut {:.1%}".format(name, *shares), flush=True)


if __name__ == "__main__":
    main()
