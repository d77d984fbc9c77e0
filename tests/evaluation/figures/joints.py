"""Remakes the figures of docs/joints.md. Run it with `python -m tests.evaluation.figures.joints`."""

import csv
import logging
import time
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
from scipy.signal import find_peaks

import rehaband
from tests.support import arms
from tests.support.data import DATA
from tests.support.recordings import between

FOLDER = DATA / "arm-two-sensor"
UNITS = {"upper-arm": "upperarm", "shoulder": "unit4"}
METHODS = ("default", "hall-kinematic", "hall-moments")
DEVELOPMENT, HELD_OUT = "123", "45"
BODIES = (arms.walking, arms.riding, arms.turning, arms.swaying, arms.leaning)
ELBOW, FLEXION, ABDUCTION = "elbow_flexion", "shoulder_flexion", "shoulder_abduction"
EXERCISES = {  # where the joints start, and by how much they move
    "elbow 20": ({ELBOW: 60}, {ELBOW: 20}),
    "elbow 90": ({ELBOW: 10}, {ELBOW: 90}),
    "elbow 80, level": ({ABDUCTION: 85}, {ELBOW: 80}),
    "elbow 90, supinating": ({ELBOW: 10}, {ELBOW: 90, "pronation": -80}),
    "shoulder flexion 25": ({}, {FLEXION: 25}),
    "shoulder flexion 150": ({}, {FLEXION: 150}),
    "abduction 80": ({}, {ABDUCTION: 80}),
    "abduction 70, elbow bent": ({ELBOW: 90}, {ABDUCTION: 70}),
    "reach 70 and 70": ({ELBOW: 90}, {FLEXION: 70, ELBOW: -70}),
    "reach 70 and 50": ({ELBOW: 90}, {FLEXION: 50, ELBOW: -70}),
    "hand to face 90 and 60": ({ELBOW: 20}, {FLEXION: 60, ELBOW: 90}),
    "hand to mouth 90 and 30": ({ELBOW: 20}, {FLEXION: 30, ELBOW: 90}),
    "pronation 90": ({ELBOW: 90}, {"pronation": 90}),
    "wiping 70": ({ELBOW: 90}, {"shoulder_rotation": 70}),
}


@cache
def _read(subject, exercise, unit):
    return rehaband.read_recording(FOLDER / f"s{subject}_{exercise}_test_{unit}.csv.gz")


def blocks(subjects):
    with (FOLDER / "blocks.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["subject"] in subjects]
    return [(row["subject"], row["exercise"], float(row["start_s"]), float(row["end_s"]), 10) for row in rows]


def shortened(subjects):
    """Each block up to the rest after its 1st to 9th repetition, found from the wrist's raw acceleration alone."""
    found = []
    for number, (subject, exercise, start_s, end_s, _) in enumerate(blocks(subjects)):
        wrist = between(_read(subject, exercise, "forearm"), start_s, end_s)
        smooth_g = np.column_stack([np.convolve(axis, np.ones(13) / 13, "same") for axis in wrist.accel_g.T])
        away_g = np.linalg.norm(smooth_g - np.median(smooth_g[7:20], axis=0), axis=1)
        tops, shapes = find_peaks(away_g, prominence=0.4 * np.percentile(away_g, 90), width=0)
        if len(tops) == 10:
            kept = number * 4 % 9 + 1
            rest = round((shapes["right_ips"][kept - 1] + shapes["left_ips"][kept]) / 2)
            found.append((subject, exercise, start_s, wrist.t_s[rest], kept))
    return found


def _both(subject, exercise, start_s, end_s, placement, method):
    """The joint that moves, and the other."""
    pair = (between(_read(subject, exercise, unit), start_s, end_s) for unit in ("forearm", UNITS[placement]))
    result = rehaband.measure_joints(pair, placement=placement, method=method)
    return (result.shoulder, result.elbow) if "shoulder" in exercise else (result.elbow, result.shoulder)


def errors(some, placement, method="default"):
    """A row a block: the error at the moving joint, and the count at the other."""
    joints = [_both(*block[:4], placement, method) for block in some]
    return np.array(
        [(abs(one.count - block[4]), other.count) for block, (one, other) in zip(some, joints, strict=True)]
    )


def errors_in_whole_files(some, placement):
    joints = {key: _both(*key, 0, np.inf, placement, "default") for key in {block[:2] for block in some}}
    counts = [
        [sum(start_s <= (one.start_s + one.end_s) / 2 <= end_s for one in joint.movements) for joint in joints[*key]]
        for *key, start_s, end_s, _ in some
    ]
    return np.abs(np.array(counts) - [10, 0])


def simulated(worn, placement, method="default"):
    return rehaband.measure_joints([worn["wrist"], worn[placement]], placement=placement, method=method)


def still_arms(seed):
    """A minute each, with the elbow straight on even seeds and bent on odd ones."""
    pose = arms.exercise({ELBOW: 90 if seed % 2 else 10})
    worn = {body.__name__: arms.wear(pose, body, 60, seed) for body in BODIES}
    return worn | {"tremor": arms.wear(arms.trembling(pose, (4, 5.3, 4.6)[seed % 3]), seconds=60, seed=seed)}


def _real():
    print("mean error at the moving joint / mean false counts (worst block of each)")
    scorers = {method: lambda who, where, method=method: errors(blocks(who), where, method) for method in METHODS}
    scorers["cut short"] = lambda who, where: errors(shortened(who), where)
    scorers["whole files"] = lambda who, where: errors_in_whole_files(blocks(who), where)
    for placement, (name, score) in product(UNITS, scorers.items()):
        parts = [score(subjects, placement) for subjects in (DEVELOPMENT, HELD_OUT)]
        for part, table in zip(("development", "held out", "all"), (*parts, np.vstack(parts)), strict=True):
            means = "{:.2f} / {:.2f}".format(*table.mean(axis=0))
            print(f"  {placement}, {name}, {part}: {means} {table.max(axis=0)}, {len(table)} blocks")


def _simulated(seeds=range(10, 15)):
    still = [still_arms(seed) for seed in seeds]
    print("simulated, still arm: counts a minute at both joints by each method, mean (worst)")
    for name, placement in product(still[0], UNITS):
        results = [[simulated(worn[name], placement, method) for worn in still] for method in METHODS]
        counts = [[one.elbow.count + one.shoulder.count for one in some] for some in results]
        print(f"  {name}, {placement}:", *(f"{np.mean(some):.1f} ({max(some)})" for some in counts))
    print("simulated, 10 repetitions: mean count and range (least to most) at the elbow and at the shoulder")
    cases = [(name, arms.seated) for name in EXERCISES] + list(product(("elbow 90", "abduction 80"), BODIES))
    for name, body in cases:
        worn = [arms.wear(arms.exercise(*EXERCISES[name]), body, seed=seed) for seed in seeds]
        for placement in UNITS:
            results = [simulated(one, placement) for one in worn]
            both = ([one.elbow for one in results], [one.shoulder for one in results])
            print(f"  {name}, {body.__name__}, {placement}:", " | ".join(map(_summary, both)))


def _summary(joints):
    ranges = [joint.range_deg for joint in joints if joint.count] or [0]
    return (
        f"{np.mean([one.count for one in joints]):.1f} x {np.mean(ranges):.0f} ({min(ranges):.0f} to {max(ranges):.0f})"
    )


def _clocks_and_speed():
    worn = arms.wear(arms.exercise(*EXERCISES["abduction 80"]))
    for late_s in (0.1, 0.2, 0.5):
        late = worn | {"wrist": replace(worn["wrist"], t_s=worn["wrist"].t_s + late_s)}
        results = [simulated(late, placement) for placement in UNITS]
        print(f"abduction, clocks {late_s} s apart:", [(one.elbow.count, one.shoulder.count) for one in results])
    worn = arms.wear(arms.exercise(*EXERCISES["elbow 90"], count=990), seconds=3600)
    for placement in UNITS:
        began_s = time.process_time()
        result = simulated(worn, placement)
        counts = f"{result.elbow.count} of 990 and {result.shoulder.count} of 0"
        print(f"an hour, {placement}: {counts}, in {time.process_time() - began_s:.1f} s of CPU")


def main():
    logging.getLogger("rehaband").setLevel(logging.ERROR)
    _real()
    _simulated()
    _clocks_and_speed()


if __name__ == "__main__":
    main()
