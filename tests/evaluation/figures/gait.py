"""Remakes the figures of docs/gait.md. Run it with `python -m tests.evaluation.figures.gait`."""

import csv
import logging
from collections import Counter
from functools import cache

import numpy as np
from scipy.spatial.transform import Rotation

import rehaband
from tests.support import walker
from tests.support.data import DATA
from tests.support.recordings import resampled, rows_of, turned

DEVELOPMENT = ("p01", "p02", "p03", "p04", "p05", "p06")
HELD_OUT = ("p08", "p09", "p10", "p11", "p12")  # the stated speed of p07 is wrong
SIDES = ("left", "right")
NO_WALKING = ("shoulder-sets", "gym-sets", "single-motions", "arm-two-sensor", "orientation", "daily-life")


@cache
def read(name):
    return rehaband.read_recording(DATA / f"{name}.csv.gz")


@cache
def rows(name):
    with (DATA / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def stroke(person, side, placement):
    return read(f"stroke-gait/{person}_{side}_{placement}")


def measure(recording, placement, **options):
    return rehaband.measure_gait(recording, placement=placement, **options)[0]


@cache
def measured(person, side, placement, method="default", rate_hz=None):
    recording = stroke(person, side, placement)
    return measure(resampled(recording, rate_hz) if rate_hz else recording, placement, method=method)


def truth(person, side, column="derived_stride_length_m"):
    return next(
        float(row[column]) for row in rows("stroke-gait/index.csv") if row["file"].startswith(f"{person}_{side}")
    )


def mean_stride_errors(people, placement, *options):
    """For each leg, in per cent of belt speed x stride time."""
    legs = [(person, side) for person in people for side in SIDES]
    return np.array([100 * (measured(*leg, placement, *options).mean_stride_m / truth(*leg) - 1) for leg in legs])


def known_walk_errors(people, method):
    """The lever is fitted on 8 s, whose length the foot sensor gives, and used on what follows."""
    errors = []
    for leg in ((person, side) for person in people for side in SIDES):
        shank = stroke(*leg, "shank")
        short, rest = rows_of(shank, abs(shank.t_s - 7) < 4), rows_of(shank, shank.t_s >= 11)
        distance_m = sum(foot_stride_m(*leg, middle_s(one)) for one in measure(short, "shank").each_stride)
        gait = measure(rest, "shank", method=method, known_walk=short, known_distance_m=distance_m)
        errors.append(100 * (gait.mean_stride_m / truth(*leg) - 1))
    return np.array(errors)


def short_walk_errors(people):
    """Pieces of 10 s, each with its own estimate of the lever, against the foot sensor."""
    errors = []
    for leg in ((person, side) for person in people for side in SIDES):
        shank = stroke(*leg, "shank")
        for centre_s in (10, 30, 50):
            gait = measure(rows_of(shank, abs(shank.t_s - centre_s) < 5), "shank")
            true_m = sum(foot_stride_m(*leg, middle_s(one)) for one in gait.each_stride)
            errors.append(100 * (gait.distance_m / true_m - 1))
    return np.array(errors)


def middle_s(stride):
    return (stride.start_s + stride.end_s) / 2


def foot_stride_m(person, side, t_s):
    strides = measured(person, side, "foot").each_stride
    return next((one.length_m for one in strides if one.start_s <= t_s < one.end_s), np.nan)


def optical_errors_cm(side, method="default", rate_hz=None):
    """For each of the reference's strides. One that was missed counts with its whole length."""
    recording = read(f"foot-gait/healthy_{side}")
    strides = measure(resampled(recording, rate_hz) if rate_hz else recording, "foot", method=method).each_stride
    errors = []
    for row in rows("foot-gait/strides.csv"):
        if side in row["file"]:
            inside = [one.length_m for one in strides if float(row["start_s"]) < middle_s(one) < float(row["end_s"])]
            errors.append(100 * (max(inside, default=0) - float(row["stride_length_m"])))
    return np.array(errors)


@cache
def pendulum(person, method, leg_length_m=None):
    """The leg length, and for each two steps in a row their sum and the foot sensor's stride."""
    shanks = [stroke(person, side, "shank") for side in SIDES]
    pair = rehaband.measure_gait_pair(shanks, method=method, leg_length_m=leg_length_m)
    strides = np.array(
        [
            (first.length_m + second.length_m, foot_stride_m(person, second.side, second.end_s))
            for first, second in zip(pair.each_step, pair.each_step[1:], strict=False)
            if first.end_s == second.start_s
        ]
    )
    return pair.leg_length_m, *strides[np.isfinite(strides[:, 1])].T


def stride_error(estimates_m, true_m):
    return 100 * np.mean(abs(estimates_m / true_m - 1))


def pendulum_errors(person):
    """The mean error of a stride in per cent. Only the last two rows have seen this person's foot sensors."""
    others = [pendulum(other, "wu") for other in DEVELOPMENT if other != person]
    others_leg_m = np.mean([leg_m * true_m.mean() / wu_m.mean() for leg_m, wu_m, true_m in others])
    leg_m, wu_m, true_m = pendulum(person, "wu")
    return {
        "default": stride_error(*pendulum(person, "default")[1:]),
        "Wu, leg length from the shanks' own strides": stride_error(wu_m, true_m),
        "constant: the shanks' own mean stride": stride_error(wu_m.mean(), true_m),
        "Wu, other people's leg length": stride_error(wu_m * others_leg_m / leg_m, true_m),
        "constant: other people's mean stride": stride_error(np.mean([each[2].mean() for each in others]), true_m),
        "Wu, fitted on the answer": stride_error(wu_m * true_m.mean() / wu_m.mean(), true_m),
        "constant: the answer's mean": stride_error(true_m.mean(), true_m),
    }


def rotation_change(recording, placement, seed):
    """The largest change in per cent, of the count, the distance, the cadence or any one stride."""
    turn = Rotation.random(rng=np.random.default_rng(seed))
    figures = [
        np.array([one.strides, one.distance_m, one.cadence_steps_per_min, *(each.length_m for each in one.each_stride)])
        for one in rehaband.measure_gait([recording, turned(recording, turn)], placement=placement)
    ]
    return 100 * np.max(abs(figures[1] / figures[0] - 1))


def verdict_on_wrong_placement(person, side, placement, caught):
    caught.clear()
    try:
        measure(stroke(person, side, placement), "foot" if placement == "shank" else "shank")
    except rehaband.RehabandError:
        return "refused"
    return "noted" if any("--placement" in record.getMessage() for record in caught) else "missed"


def false_strides(entry):
    """Slow recordings are brought up to 50 Hz, so that their rate is not what turns them away."""
    recording = entry.recording
    if np.median(np.diff(recording.t_s)) > 1 / 40:
        t_s = np.arange(recording.t_s[0], recording.t_s[-1], 1 / 50)
        accel_g, gyro_dps = (
            np.column_stack([np.interp(t_s, recording.t_s, axis) for axis in values.T])
            for values in (recording.accel_g, recording.gyro_dps)
        )
        recording = rehaband.Recording(t_s=t_s, accel_g=accel_g, gyro_dps=gyro_dps)
    try:
        return measure(recording, "shank").strides
    except rehaband.RehabandError:
        return measure(recording, "foot").strides


def _spread(errors):
    return f"{np.mean(abs(errors)):.2f} (worst {np.max(abs(errors)):.1f})"


def _stroke_gait():
    groups = (DEVELOPMENT, HELD_OUT)
    print("stroke-gait, error of a leg's mean stride in %: development; held out")
    for placement in ("foot", "shank"):
        for options in (("default",), ("default", 50), ("wu",)):
            print(f"  {placement}", *options, *(_spread(mean_stride_errors(g, placement, *options)) for g in groups))
    print("  shank, 10 s", *(_spread(short_walk_errors(group)) for group in groups))
    for method in ("default", "wu"):
        print("  shank, known walk", method, *(_spread(known_walk_errors(group, method)) for group in groups))
    legs = [(person, side) for person in DEVELOPMENT + HELD_OUT for side in SIDES]
    for placement in ("foot", "shank"):
        cadences = [
            measured(*leg, placement).cadence_steps_per_min * truth(*leg, "derived_stride_time_s") for leg in legs
        ]
        missing = [truth(*leg, "derived_swings") - measured(*leg, placement).strides for leg in legs]
        print(f"  {placement}, swings less strides: {min(missing):.0f} to {max(missing):.0f}")
        print(f"  {placement}, cadence", _spread(100 * (np.array(cadences) / 120 - 1)))
        changes = [rotation_change(stroke(*leg, placement), placement, seed) for seed, leg in enumerate(legs)]
        print(f"  {placement}, largest change under rotation: {max(changes):.2g} %")
    print("  levers in m:", np.quantile([measured(*leg, "shank").lever_m for leg in legs], [0, 1]).round(2))
    print("two steps against the foot sensor's stride, in %: development; held out")
    scores = [[pendulum_errors(person) for person in group] for group in groups]
    for name in scores[0][0]:
        print(f"  {name}:", *(_spread(np.array([each[name] for each in group])) for group in scores))
    caught, handler = [], logging.Handler()
    handler.emit = caught.append
    logging.getLogger("rehaband").addHandler(handler)
    for placement in ("foot", "shank"):
        caught.clear()
        for leg in legs:
            measure(stroke(*leg, placement), placement)
        print(f"a {placement} given as such: {len(caught)} noted")
        verdicts = [verdict_on_wrong_placement(*leg, placement, caught) for leg in legs]
        print(f"a {placement} given as the other:", dict(Counter(verdicts)))


def _overground():
    for options in (("default",), ("default", 50), ("wu",)):
        print(
            "foot-gait, cm a stride, left and right:",
            *options,
            *(_spread(optical_errors_cm(s, *options)) for s in SIDES),
        )
    for name in ("short_walk", "long_walk"):
        for method in ("default", "wu"):
            gait = measure(read(f"foot-loops/{name}"), "foot", method=method)
            unlevelled_m = np.hypot(gait.start_to_end_m, sum(one.rise_m for one in gait.each_stride))
            print(
                f"{name}, {method}: {1000 * gait.start_to_end_m:.0f} mm; with every rise {1000 * unlevelled_m:.0f} mm"
            )
    for side in SIDES:
        gait = measure(read(f"foot-gait/ms_{side}"), "foot")
        rise_m = np.mean([one.rise_m for one in gait.each_stride])
        print(f"ms_{side}: {gait.strides} strides, {gait.distance_m:.1f} m, mean rise {rise_m:.2f} m")
    for placement in ("foot", "shank"):
        gait = measure(walker.walk(walker.ERRAND, placement, rate_hz=50), placement)
        miss_m = np.linalg.norm(gait.paths_m[0][-1] - walker.footfalls(walker.ERRAND)[-1])
        print(f"simulated errand, {placement}: {gait.strides} of {len(walker.ERRAND)} strides, ends {miss_m:.2f} m off")


def main():
    logging.getLogger("rehaband").addHandler(logging.NullHandler())
    _stroke_gait()
    _overground()
    for name in NO_WALKING:
        entries = rehaband.read_dataset(DATA / name)
        counts = np.array([false_strides(entry) for entry in entries])
        hours = sum(entry.recording.duration_s for entry in entries) / 3600
        print(f"{name}: {counts.sum()} strides, in {np.count_nonzero(counts)} of {len(counts)} files, {hours:.1f} h")


if __name__ == "__main__":
    main()
