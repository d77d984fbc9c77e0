"""The figures of docs/adapting.md, docs/study.md and docs/simulator.md, at full size.

`python -m tests.evaluation.benchmarks.learning [motions] [sets] [study] [thesis] [worn]`; all five by default.
"""

import json
import logging
import sys
import tempfile
from collections import defaultdict
from dataclasses import replace
from difflib import SequenceMatcher
from pathlib import Path

import numpy as np

import rehaband
from rehaband._io.stream import to_streams
from rehaband._learning.background import load_background
from rehaband._learning.examples import collect
from rehaband._learning.model import Model, design_of
from rehaband._learning.recipe import Recipe
from rehaband._learning.training import fit
from rehaband._learning.variations import at_speed
from rehaband._simulation.band.splice import splice
from rehaband._simulation.band.virtual_band import Simulation
from tests.evaluation.benchmarks.processes import measure
from tests.support import synthetic
from tests.support.bands import records_of, wear
from tests.support.data import DATA


def general(examples, unit, person, without=None):
    rows, recipe = (examples.subject != person) & (examples.label != without), Recipe(unit, "default")
    return Model(fit(examples.where(rows), recipe, "lda", load_background(recipe)))


def right(model, examples):
    design = design_of(model)
    return list(design.label_of_rows(design.scores(examples.features).argmax(axis=1)) == examples.label)


def logged(model, entries):
    results = rehaband.classify(model, [entry.recording for entry in entries])
    return [{bout.label for bout in one.bouts} == {entry.label} for one, entry in zip(results, entries, strict=True)]


def slowed(entries, speed):
    streams = (at_speed(to_streams(entry.recording)[0], speed) for entry in entries)
    return [replace(entry, recording=synthetic.as_recording(one)) for entry, one in zip(entries, streams, strict=True)]


def show(title, results):
    print(title)
    for name, people in results.items():
        answers = [answer for own in people.values() for answer in own]
        each = " ".join(f"{np.mean(own):.1%}" for own in people.values())
        print(f"  {name:38} {np.mean(answers):6.1%} of {len(answers):4}   {each}", flush=True)


def motions():
    entries = rehaband.read_dataset(DATA / "single-motions")
    examples = collect(entries, Recipe("motion", "default"))
    labels, results = sorted(set(examples.label)), defaultdict(lambda: defaultdict(list))
    for number, person in enumerate(sorted(set(examples.subject))):
        model, own = general(examples, "motion", person), [entry for entry in entries if entry.subject == person]
        recorded = examples.where((examples.subject == person) & examples.recorded)
        results["right: general"][person] += right(model, recorded)
        for trial in "1234":
            personal = rehaband.adapt(model, [entry for entry in own if entry.trial == trial])
            results["right: adapted"][person] += right(personal, recorded.where(recorded.trial != trial))
        for name, speed in (("", 1), (" at half speed", 0.5)):
            first, rest = (slowed([one for one in own if (one.trial == "1") == is_], speed) for is_ in (True, False))
            results[f"logged{name}: general"][person] += logged(model, rest)
            results[f"logged{name}: adapted"][person] += logged(rehaband.adapt(model, first), rest)
        for new in labels[number::5]:
            first = [entry for entry in own if entry.trial == "1"]
            lacking = general(examples, "motion", person, new)
            later = [entry for entry in own if entry.trial != "1" and entry.label == new]
            others = recorded.where((recorded.label != new) & (recorded.trial != "1"))
            alone = rehaband.adapt(lacking, [entry for entry in first if entry.label == new])
            results["logged: new motion, with the rest"][person] += logged(rehaband.adapt(lacking, first), later)
            results["logged: new motion, alone"][person] += logged(alone, later)
            results["right: the rest, before that"][person] += right(lacking, others)
            results["right: the rest, after that"][person] += right(alone, others)
    show("single-motions, one repetition a motion", results)


def third_of_repetitions(recording):
    repetitions = rehaband.measure_reps(recording)[0].repetitions
    return int(np.searchsorted(recording.t_s, repetitions[len(repetitions) // 3 - 1].end_s))


# The row at which a set is cut in two.
CUTS = {"between repetitions": third_of_repetitions, "anywhere": lambda recording: len(recording.t_s) // 3}


def part(entry, rows):
    cut = {name: getattr(entry.recording, name)[rows] for name in ("t_s", "accel_g", "gyro_dps")}
    return replace(entry, recording=replace(entry.recording, **cut))


def sets():
    entries = rehaband.shoulder_sets()
    examples = collect(entries, Recipe("set", "default"))
    everyday = [entry.recording for entry in rehaband.read_dataset(DATA / "daily-life")]
    hours = sum(one.duration_s for one in everyday) / 3600
    for name, cut in CUTS.items():
        results, false_sets = adapted_sets(entries, examples, everyday, cut)
        show(f"shoulder-sets, the first third of each set against the rest, cut {name}", results)
        print(f"  false sets of the adapted models in {hours:.1f} h of daily-life: {false_sets}")


def adapted_sets(entries, examples, everyday, cut):
    labels, results, false_sets = sorted(set(examples.label)), defaultdict(lambda: defaultdict(list)), 0
    for number, person in enumerate(sorted(set(examples.subject))):
        model, new = general(examples, "set", person), labels[number % len(labels)]
        lacking = general(examples, "set", person, new)
        for side in ("left", "right"):
            own = [(one, cut(one.recording)) for one in entries if (one.subject, one.recording.side) == (person, side)]
            first = [part(entry, slice(at)) for entry, at in own]
            rest = [part(entry, slice(at, None)) for entry, at in own]
            personal, repetitions = rehaband.adapt(model, first), collect(rest, design_of(model).recipe, varied=False)
            for kind, one in (("general", model), ("adapted", personal)):
                results[f"right: {kind}"][person] += right(one, repetitions)
                results[f"logged: {kind}"][person] += logged(one, rest)
            first, rest = ([entry for entry in some if entry.label == new] for some in (first, rest))
            results["logged: new exercise, alone"][person] += logged(rehaband.adapt(lacking, first), rest)
        false_sets += sum(len(result.bouts) for result in rehaband.classify(personal, everyday[number::10]))
    return results, false_sets


def command(*arguments):
    cost = measure("-m", "rehaband", *arguments)
    print(f"  rehaband {arguments[0]}: {cost.cpu_s:.1f} s of CPU, {cost.wall_s:.1f} s in all", flush=True)


def mean_and_spread(accuracy):
    return f"{100 * accuracy['mean']:.1f} ± {100 * accuracy['spread']:.1f}"


def study():
    with tempfile.TemporaryDirectory() as folder:
        command("study", DATA / "shoulder-sets", "-o", f"{folder}/study.html", "--jobs", "1")
        found = json.loads(Path(folder, "study.json").read_text(encoding="utf-8"))
    print("  {examples} windows, {features} features, {components} components".format_map(found))
    for split, own in found["splits"].items():
        for name in ("classifiers", "sensors", "learning_curve"):
            print(f"  {split}, {name}:", ", ".join(f"{one['name']} {mean_and_spread(one)}" for one in own[name]))
        print(f"  {split}, after PCA: {mean_and_spread(own['after_pca'])}")
        confused = np.array(own["confusion"]["LDA"]) * (1 - np.eye(len(found["labels"]), dtype=int))
        for true, taken in zip(*np.unravel_index(np.argsort(-confused, axis=None)[:5], confused.shape), strict=True):
            print(f"    LDA takes {found['labels'][true]} for {found['labels'][taken]}: {confused[true, taken]}")
    for test in found["tests"]:
        if (test["p_holm"] or 1) < 0.05:
            print("  {question}: {difference:+.3f}, Holm's p {p_holm:.3f}".format_map(test))


def thesis():
    with tempfile.TemporaryDirectory() as folder:
        command("simulate", "lui", "-o", folder)
        entries = rehaband.read_dataset(folder)
        rehaband.simulate("lui", folder, seed=1, people=2, rounds=3, weakness=0.5, tremor=0.5)
        weak = rehaband.read_dataset(folder)
    last = entries[-1].subject
    model = rehaband.train([entry for entry in entries if entry.subject != last], unit="motion", features="thesis")
    design, own = design_of(model), [entry for entry in entries if entry.subject == last]
    parity = rehaband.verify(model, [entry.recording for entry in own], port="virtual")
    size = (len(design.recipe.channels), len(design.recipe.feature_names), len(model.labels))
    print(f"  {size}: {parity.mismatches} mismatches in {parity.windows} motions on {parity.device}")
    results = defaultdict(dict)
    default = rehaband.train([entry for entry in entries if int(entry.trial) <= 2], unit="motion")
    for some in (weak[:72], weak[72:]):
        results["logged: general"][some[0].subject] = logged(default, some[24:])
        results["logged: adapted"][some[0].subject] = logged(rehaband.adapt(default, some[:24]), some[24:])
    show("simulated people with weakness 0.5 and tremor 0.5", results)


def worn():
    with tempfile.TemporaryDirectory() as folder:
        rehaband.simulate("lui", folder, people=3, rounds=2)
        entries = rehaband.read_dataset(folder)
    model = rehaband.adapt(rehaband.train(entries[:96], unit="motion", features="thesis"), entries[96:120])
    stream, _ = splice([design_of(model).recipe.streams(entry.recording)[0] for entry in entries[120:]])
    with Simulation() as virtual:
        wear(virtual, model, stream)
        labels = [bout.label for bout in records_of(virtual.hardware.flash.data, rehaband.Bout)]
    matches = SequenceMatcher(None, labels, [entry.label for entry in entries[120:]]).get_matching_blocks()
    print(f"  {len(labels)} motions in the journal, {sum(one.size for one in matches)} of 24 right (simulated)")


def main(parts=()):
    for one in (motions, sets, study, thesis, worn):
        if not parts or one.__name__ in parts:
            one()


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    main(sys.argv[1:])
