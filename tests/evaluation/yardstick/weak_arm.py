"""Real shoulder sets, replayed by simulated weak wearers; and real slow and small repetitions."""

from dataclasses import replace
from functools import cache
from statistics import mean

import rehaband
from rehaband._io.stream import RATE_HZ, to_streams
from rehaband._learning.background import load_background
from rehaband._learning.classification import recognise
from rehaband._learning.model import Model, design_of
from rehaband._simulation.band.splice import splice
from rehaband._simulation.weak import PROGRAMME, WEARERS, count_repetitions, perform, weaken
from tests.evaluation.yardstick.people import (
    RECIPE,
    entries,
    examples_of,
    is_right,
    is_wrong,
    log_of,
    people,
    rows,
    teachers,
    trained,
)
from tests.support.data import DATA
from tests.support.synthetic import as_recording

SHOULDER = "shoulder-sets"


@cache
def shoulder_examples():
    return examples_of(entries(SHOULDER))


@cache
def shoulder_model(part, person):
    return trained(shoulder_examples(), teachers(SHOULDER, part, [person]), load_background(RECIPE))


def sets_of(part):
    return [entry for entry in entries(SHOULDER) if entry.subject in people(SHOULDER, part)]


def replayed(entry, wearer, first=0):
    """A recording of the set by a wearer, and its true count."""
    if wearer == "unchanged":
        return entry.recording, 20
    weakness = WEARERS[wearer]
    if weakness.repetitions:
        first = min(first, count_repetitions(entry.recording) - weakness.repetitions)
    weak = weaken(entry.recording, weakness, [first, *entry.recording.name.encode()], first=first)
    return weak.recording, weak.repetitions


def shares(results):
    """From each set's log, label and count: the shares that are right, wrong, and doubtful alone."""
    results = list(results)
    return (
        mean(is_right(*result) for result in results),
        mean(is_wrong(log, label) for log, label, _ in results),
        mean(bool(log.doubtful and not log.bouts) for log, _, _ in results),
    )


def wearer_shares(part, wearer):
    """With a model of other, healthy people."""
    done = ((entry, *replayed(entry, wearer)) for entry in sets_of(part))
    return shares(
        (log_of(shoulder_model(part, one.subject), recording), one.label, reps) for one, recording, reps in done
    )


def adapted_shares(part, taught_by, wearers):
    """Each wrist's model is adapted on its first five repetitions, and tested on later ones of each wearer."""
    results = {wearer: [] for wearer in wearers}
    for person, side in ((person, side) for person in people(SHOULDER, part) for side in ("left", "right")):
        own = [entry for entry in sets_of(part) if (entry.subject, entry.recording.side) == (person, side)]
        five = replace(WEARERS[taught_by], repetitions=5)
        lessons = [replace(entry, recording=weaken(entry.recording, five, 1).recording) for entry in own]
        personal = design_of(rehaband.adapt(Model(shoulder_model(part, person)), lessons))
        for wearer, entry in ((wearer, entry) for wearer in wearers for entry in own):
            recording, reps = replayed(entry, wearer, first=5)
            results[wearer].append((log_of(personal, recording), entry.label, reps))
    return {wearer: shares(found) for wearer, found in results.items()}


def side_shares(part, is_side_wrong):
    """Each wrist's seven sets in one recording: the shares right and wrong, and of wrists that are named truly."""
    results, named = [], []
    for person, side in ((person, side) for person in people(SHOULDER, part) for side in ("left", "right")):
        own = [entry for entry in sets_of(part) if (entry.subject, entry.recording.side) == (person, side)]
        own = own[len(named) % 7 :] + own[: len(named) % 7]  # so that any exercise may come first
        streams = [to_streams(entry.recording)[0] for entry in own]
        joined, starts = splice(streams)
        log = recognise(shoulder_model(part, person), [(joined, False)], joined.mirrored != is_side_wrong)
        named.append(log.side_seen == side)
        for entry, stream, start in zip(own, streams, starts, strict=True):
            inside = [one for one in log.bouts if 0 < (one.start_s + one.end_s) / 2 * RATE_HZ - start < len(stream)]
            results.append((replace(log, bouts=inside, doubtful=[]), entry.label, 20))
    return *shares(results)[:2], mean(named)


def arm_blocks(part):
    """For each kind of block of arm-two-sensor: how many are right, and how many there are."""
    name, blocks = "arm-two-sensor", []
    for row in rows(name, "blocks.csv"):
        path = DATA / name / f"s{row['subject']}_{row['exercise']}_test_forearm.csv.gz"
        (stream,) = to_streams(rehaband.read_recording(path, side="right"))
        block = stream.take(slice(*(round(float(row[end]) * RATE_HZ) for end in ("start_s", "end_s"))))
        entry = rehaband.Entry(recording=as_recording(block), subject=row["subject"], label=row["exercise"])
        blocks.append((row["execution"], entry))
    examples, found = examples_of([entry for kind, entry in blocks if kind == "correct"]), {}
    for person in people(name, part):
        design = trained(examples, teachers(name, part, [person]), load_background(RECIPE))
        for kind, entry in blocks:
            if entry.subject == person:
                found.setdefault(kind, []).append(is_right(log_of(design, entry.recording), entry.label, 10))
    return {kind: (sum(right), len(right)) for kind, right in found.items()}


def programme(part, getting_ready=False, groups=4):
    """Four simulated people teach one set of each exercise, and six others do them, in each of some groups.

    Returns the share right for each exercise, the share of stretches whose time held is right, and the slides' errors.
    """
    right, held, travel = {name: [] for name in PROGRAMME}, [], []
    for first in range(1000 * (part != "development"), 1000 * (part != "development") + 10 * groups, 10):
        lessons = [
            rehaband.Entry(recording=perform(name, person, 0).recording, subject=str(person), label=name)
            for person in range(first, first + 4)
            for name in PROGRAMME
        ]
        design = design_of(rehaband.train(lessons))
        for person, name in ((person, name) for person in range(first + 4, first + 10) for name in PROGRAMME):
            done = perform(name, person, 1, side=("left", "right")[person % 2], getting_ready=getting_ready)
            log = log_of(design, done.recording)
            right[name].append(is_right(log, name, done.repetitions))
            if name == "stretch":
                held.append(abs(sum(one.held_s for one in log.bouts) - done.held_s) <= max(2, done.held_s / 10))
            travel += [one.travel_cm / done.travel_cm - 1 for one in log.bouts if one.travel_cm and name == one.label]
    return {name: mean(found) for name, found in right.items()}, mean(held), travel
