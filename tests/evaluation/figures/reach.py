"""Remakes the figures of docs/reach.md. Run it with `python -m tests.evaluation.figures.reach`."""

import csv
import logging
import tempfile
import time
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from monalysa.quality.smoothness import sparc
from pyarrow.csv import read_csv
from scipy.ndimage import gaussian_filter1d

import rehaband
from rehaband._measures.inertial.stillness import periods
from tests.support.data import DATA
from tests.support.recordings import resampled, rows_of

COUNTED_M = 0.15
BOTH = ("default", "doshi")
SLOW = ("10", "11", "14")
HELD_OUT = ("18", "21", "24", "28", "33")  # fast, combined and disturbed movement


@dataclass
class Truth:
    """A recording, the sensor's true place at each row, and the first and last row of each true move."""

    recording: rehaband.Recording
    place_m: np.ndarray
    moves: list[tuple[int, int]]


def columns(path, *names):
    table = read_csv(path)
    return np.column_stack([table[name].to_numpy().astype(float) for name in names])


def simulated(path):
    truth = columns(path, "true_x_m", "true_y_m", "true_z_m", "true_moving")
    moves = [(first - 1, end) for first, end in periods(truth[:, 3] > 0)]
    return Truth(rehaband.read_recording(path), truth[:, :3], moves)


def optical(data, trial, stop_mps=0.1):
    """A move is a run above `stop_mps`, widened to the speed's minimum on each side, and lasts over 0.26 s."""
    (path,) = (data / "orientation").glob(f"{trial}_*")
    recording, place_m = rehaband.read_recording(path), columns(path, "px_m", "py_m", "pz_m")
    t_s, seen = recording.t_s, np.isfinite(place_m[:, 0])
    place_m = np.column_stack([np.interp(t_s, t_s[seen], axis[seen]) for axis in place_m.T])
    speed_mps = np.linalg.norm(np.gradient(gaussian_filter1d(place_m, 3, axis=0), t_s, axis=0), axis=1)
    moves = []
    for first, last in periods(speed_mps > stop_mps):
        while first > 0 and speed_mps[first - 1] < speed_mps[first]:
            first -= 1
        while last < len(t_s) - 1 and speed_mps[last + 1] < speed_mps[last]:
            last += 1
        if last - first > 25 and last < len(t_s) and seen[first] and seen[last]:
            moves.append((first, last))
    return Truth(recording, place_m, moves)


def overlap(reach, start_s, end_s):
    shared_s = min(reach.end_s, end_s) - max(reach.start_s, start_s)
    return shared_s / (max(reach.end_s, end_s) - min(reach.start_s, start_s))


def errors(reach, place_m, t_s):
    """Relative errors of distance, path length and peak speed, and the difference in SPARC."""
    speed_mps = np.linalg.norm(np.gradient(place_m, t_s, axis=0), axis=1)
    true = (
        np.linalg.norm(place_m[-1] - place_m[0]),
        np.linalg.norm(np.diff(place_m, axis=0), axis=1).sum(),
        speed_mps.max(),
    )
    shares = np.divide((reach.distance_m, reach.path_length_m, reach.peak_speed_mps), true) - 1
    return np.abs([*shares, (reach.sparc or 0) - sparc(speed_mps, 1 / np.diff(t_s).mean())[0]])


def score(truths, method="default", given=False, recording_of=lambda truth: truth.recording):
    """A true move is found if a reach shares over half of the time that the two span together.

    Of the reaches reported, `real` is the share that are true moves, and `own` the error between their own ends.
    """
    rows, moves, own, real = [], 0, [], 0
    for truth in truths:
        t_s, place_m = truth.recording.t_s, truth.place_m
        ends = [(t_s[first], t_s[last]) for first, last in truth.moves]
        (result,) = rehaband.measure_reach(recording_of(truth), method=method, ends_s=ends if given else None)
        for reach in result.reaches:
            if reach.distance_m > COUNTED_M:
                start_m, end_m = place_m[np.searchsorted(t_s, [reach.start_s - 1e-3, reach.end_s - 1e-3])]
                own.append(abs(reach.distance_m / max(np.linalg.norm(end_m - start_m), 1e-6) - 1))
                real += any(overlap(reach, *pair) > 0.5 for pair in ends)
        for (first, last), pair in zip(truth.moves, ends, strict=True):
            if np.linalg.norm(place_m[last] - place_m[first]) > COUNTED_M:
                moves += 1
                matches = [reach for reach in result.reaches if overlap(reach, *pair) > 0.5]
                rows += [errors(reach, place_m[first : last + 1], t_s[first : last + 1]) for reach in matches[:1]]
    table = np.array(rows or [[np.nan] * 4])
    figures = dict(zip(("distance", "path", "peak", "sparc"), np.median(table, axis=0), strict=True))
    figures |= {"mean": table[:, 0].mean(), "p90": np.percentile(table[:, 0], 90), "own": np.median(own or np.nan)}
    return figures | {"moves": moves, "found": len(rows) / moves, "real": real / max(len(own), 1)}


def blocks(data, subjects):
    """For blocks of 10 lifts and 10 returns: each block's reaches less 20, and how far neighbours' distances differ."""
    with (data / "arm-two-sensor/blocks.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["subject"] in subjects]
    results, miscounts, differences = {}, [], []
    for row in rows:
        path = data / f"arm-two-sensor/s{row['subject']}_{row['exercise']}_test_forearm.csv.gz"
        results[path] = results.get(path) or rehaband.measure_reach(path)[0]
        start_s, end_s = float(row["start_s"]), float(row["end_s"])
        inside = [one.distance_m for one in results[path].reaches if start_s < (one.start_s + one.end_s) / 2 < end_s]
        miscounts.append(len(inside) - 20)
        differences += [2 * abs(one - other) / (one + other) for one, other in pairwise(inside)]
    return np.array(miscounts), np.array(differences)


def activity(recording, label, most_rows=None):
    return rows_of(recording, np.flatnonzero(recording.labels == label)[:most_rows])


def a_minute(recordings):
    minutes = sum(len(one.t_s) * np.median(np.diff(one.t_s)) for one in recordings) / 60
    distances_m = np.array([one.distance_m for result in rehaband.measure_reach(recordings) for one in result.reaches])
    return f"{len(distances_m) / minutes:.1f}, of which {np.sum(distances_m > COUNTED_M) / minutes:.1f} over 15 cm"


def _lines(name, truths, methods=("default",), **options):
    for method in methods:
        for given in (True, False):
            one = score(truths, method, given, **options)
            print(
                f"  {name:24} {method:8}{'given' if given else 'found'} {one['moves']:4} moves:",
                *(
                    f"{key} {one[key]:.1%}"
                    for key in ("distance", "mean", "p90", "path", "peak", "found", "real", "own")
                ),
                f"SPARC {one['sparc']:.2f}",
            )


def _against_cameras():
    slow = [optical(DATA, trial) for trial in SLOW]
    print("orientation: median errors, and the distance's mean and 90th percentile")
    _lines("slow", slow, BOTH)
    for trial, truth in zip(SLOW, slow, strict=True):
        _lines(f"slow, trial {trial}", [truth])
    _lines("slow, at 50 Hz", slow, recording_of=lambda truth: resampled(truth.recording, 50))
    for stop_mps in (0.05, 0.2):
        _lines(f"slow, stops at {stop_mps} m/s", [optical(DATA, trial, stop_mps) for trial in SLOW])
    _lines("faster, held out", [optical(DATA, trial) for trial in HELD_OUT])


def _on_simulations():
    print("simulated: 11 people, one round")
    for weakness, tremor in ((0, 0), (0, 1), (0.5, 0.5), (1, 0)):
        for name in ("lui", "doshi"):
            with tempfile.TemporaryDirectory() as folder:
                paths = rehaband.simulate(name, folder, rounds=1, weakness=weakness, tremor=tremor)
                truths = [simulated(path) for path in paths]
            _lines(f"{name}, weak {weakness}, tremor {tremor}", truths, BOTH)
            if name == "doshi" and weakness == tremor == 0:
                for label in ("straight", "l_shape", "rectangle"):
                    _lines(label, [truth for truth in truths if label in truth.recording.name], BOTH)


def _on_worn_sensors():
    for subjects in (("1", "2"), ("3", "4", "5")):
        miscounts, differences = blocks(DATA, subjects)
        print(
            f"arm-two-sensor, people {' '.join(subjects)}: exactly 20 in {np.sum(miscounts == 0)} of {len(miscounts)}",
            f"blocks, mean miscount {np.abs(miscounts).mean():.2f}; neighbours differ by {np.median(differences):.1%}",
        )
    print("reaches a minute, in the people of daily-life who were left out")
    people = [rehaband.read_recording(path) for path in sorted((DATA / "daily-life").glob("s*.gz"))[1::2]]
    for label in ("walking", "stairs", "jogging", "sitting", "standing", "typing", "drinking", "soup"):
        print(f"  {label:10} {a_minute([activity(one, label) for one in people if label in one.labels])}")
    for place in ("foot", "shank"):
        legs = [rehaband.read_recording(path) for path in sorted((DATA / "stroke-gait").glob(f"*left_{place}*"))]
        print(f"  stroke-gait, {place}: {a_minute(legs)}")
    t_s = np.arange(3600 * 50) / 50
    band = resampled(optical(DATA, "14").recording, 50)
    hour = {name: np.resize(getattr(band, name), (len(t_s), 3)) for name in ("accel_g", "gyro_dps")}
    began_s = time.process_time()
    rehaband.measure_reach(rehaband.Recording(t_s=t_s, **hour))
    print(f"An hour at 50 Hz takes {time.process_time() - began_s:.0f} s of CPU")


def main():
    logging.getLogger("rehaband").setLevel(logging.ERROR)
    _against_cameras()
    _on_simulations()
    _on_worn_sensors()


if __name__ == "__main__":
    main()
