"""Remakes the figures of docs/arm-use.md. Run it with `python -m tests.evaluation.figures.use`."""

import csv
import gzip
import logging
from dataclasses import replace

import numpy as np

import rehaband
from rehaband._band.kernels import doshi
from rehaband._band.summaries.filters import WristFilters
from rehaband._io.stream import BLOCK_SAMPLES, COUNTS_PER_G, RATE_HZ
from rehaband._measures.acceleration import to_stretches
from rehaband._measures.published_gmac import published_gmac
from rehaband._simulation.cortex_m0 import CortexM0
from tests.support import forearm
from tests.support.data import DATA

METHODS = ("functional", "published GMAC", "Doshi")


def verdicts(recording):
    """For each of the recording's rows, the share of its 0.4 s block that each method calls use."""
    wrist = WristFilters()
    use = wrist.use
    times, shares = [], []
    for stretch in to_stretches(recording):
        wrist.restart()
        published = published_gmac(stretch.counts / COUNTS_PER_G)
        for number, (t_s, rows, count) in enumerate(stretch.blocks()):
            use.clear()
            wrist.add(rows, count)
            times.append(t_s)
            baseline = published[number * BLOCK_SAMPLES :][:count].sum()
            shares.append(np.minimum(np.array([use.functional, baseline, use.sums[doshi.ACTIVE]]) / count, 1))
    return np.array(shares)[np.searchsorted(times, recording.t_s + 1e-6) - 1]


def with_variance(path):
    """The summaries at 50 Hz, with white noise of each one's variance put back."""
    with gzip.open(path, "rt") as file:
        variances = np.array([[float(row[f"a{axis}_var_g2"] or 0) for axis in "xyz"] for row in csv.DictReader(file)])
    summaries = rehaband.read_recording(path)
    stretches = to_stretches(summaries)
    t_s = np.concatenate([stretch.start_s + np.arange(len(stretch.counts)) / RATE_HZ for stretch in stretches])
    rows = np.rint(np.interp(t_s, summaries.t_s, np.arange(len(variances)))).astype(int)
    noise_g = np.random.default_rng(0).normal(0, np.sqrt(variances[rows]))
    accel_g = np.vstack([stretch.counts for stretch in stretches]) / COUNTS_PER_G + noise_g
    return rehaband.Recording(t_s=t_s, accel_g=accel_g, labels=summaries.labels[rows])


def agreement(data, pattern, read=rehaband.read_recording):
    """Sensitivity, specificity and Youden's index for each method, arm by arm. x points to the hand in every file."""
    arms = {}
    for path in sorted((data / "arm-use").glob(f"{pattern}.csv.gz")):
        recording = read(path)
        said, used = verdicts(recording), recording.labels == "use"
        found, cleared = said[used].mean(axis=0), 1 - said[~used].mean(axis=0)
        arms[path.name.removesuffix(".csv.gz")] = np.array([found, cleared, found + cleared - 1])
    return arms


def people_left_out(data):
    """Every second person of daily-life. Settings were chosen on the others."""
    with (data / "daily-life/index.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))[1::2]
    return [rehaband.read_recording(data / "daily-life" / row["file"], side=row["side"]) for row in rows]


def activity_shares(people):
    """Each activity's shares by person and method. A person's activities follow each other, walking first."""
    shares = {}
    for person in people:
        said = verdicts(person)
        for label in sorted(set(person.labels)):
            shares.setdefault(label, []).append(said[person.labels == label].mean(axis=0))
    return {label: np.array(rows) for label, rows in shares.items()}


def part(recording, labels):
    rows = np.isin(recording.labels, labels)
    return rehaband.Recording(t_s=recording.t_s[rows], accel_g=recording.accel_g[rows], side=recording.side)


def scores(recording):
    (result,) = rehaband.measure_progress(recording)
    return result.score, result.doshi_score


def disturbed_meals(people):
    """Mean steady and Doshi scores of real eating and drinking, alone and with simulated disturbances added."""
    meals = [part(person, ["soup", "drinking", "sandwich"]) for person in people]
    found = {}
    for name, pitch_deg in {"alone": 0 * forearm.T_S, "jerks": forearm.jerks(), "tremor": forearm.tremor(4.6)}.items():
        added_g = forearm.acceleration_g(pitch_deg) - [0, 0, 1]
        rows = []
        for meal in meals:
            extra_g = np.column_stack([np.interp(meal.t_s, forearm.T_S, axis, period=120) for axis in added_g.T])
            rows.append(scores(replace(meal, accel_g=meal.accel_g + extra_g)))
        found[name] = np.mean(rows, axis=0)
    return found


def instructions_a_sample():
    processor = CortexM0()
    processor.count_instructions()
    (stretch,) = to_stretches(forearm.recording(forearm.lifts(60)[:600]))
    wrist = processor.firmware.own(WristFilters)()
    for _, rows, count in stretch.blocks():
        wrist.add(rows, count)
    return processor.instructions / len(stretch.counts)


def _line(name, values, digits=2):
    print(f"  {name:34}", *("     -" if value is None else f"{value:6.{digits}f}" for value in values))


def main():
    logging.getLogger("rehaband").setLevel(logging.ERROR)
    print(f"arm-use: median sensitivity, specificity and Youden's index, each for {', '.join(METHODS)}")
    for pattern in ("control*", "patient*", "patient*_affected", "patient*_unaffected"):
        _line(pattern, np.median(list(agreement(DATA, pattern).values()), axis=0).ravel())
    _line(
        "patient*, variance put back", np.median(list(agreement(DATA, "patient*", with_variance).values()), 0).ravel()
    )
    for arm, figures in agreement(DATA, "patient*").items():
        _line(arm, figures.ravel())

    people = people_left_out(DATA)
    print(f"daily-life, {len(people)} people left out: mean share for {', '.join(METHODS)}; functional, least and most")
    for label, shares in activity_shares(people).items():
        _line(label, [*shares.mean(axis=0), shares[:, 0].min(), shares[:, 0].max()])
    for name, signs in (("upside down", [-1, -1, 1]), ("turned half round", [1, -1, -1])):
        moved = [replace(person, accel_g=person.accel_g * signs) for person in people]
        pairs = zip(rehaband.measure_use(people), rehaband.measure_use(moved), strict=True)
        _line(f"largest change, {name}", [max(abs(a.functional_share - b.functional_share) for a, b in pairs)], 4)

    print("steady and Doshi's score: real meals with simulated disturbances, then a simulated forearm")
    for name, pair in disturbed_meals(people).items():
        _line(f"meals, {name}", pair, 1)
    for size in (0, 20, 40, 80):
        for name, extra in {"alone": 0, "jerks": forearm.jerks(), "tremor": forearm.tremor(4.6)}.items():
            _line(f"lifts of {size} degrees, {name}", scores(forearm.recording(forearm.lifts(size) + extra)), 1)
    for rate_hz in (0.2, 0.4, 0.6, 0.8, 1.0):
        _line(f"lifts of 40 degrees at {rate_hz} Hz", scores(forearm.recording(forearm.lifts(40, rate_hz))), 1)

    print(f"Cortex-M0: {instructions_a_sample():.0f} kernel instructions a sample")


if __name__ == "__main__":
    main()
