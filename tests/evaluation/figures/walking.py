"""Remakes the figures of docs/walking.md. Run it with `python -m tests.evaluation.figures.walking`."""

import logging
import time
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import permutations

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.spatial.transform import Rotation

import rehaband
from rehaband._io.resampling import interpolate
from tests.support.data import DATA
from tests.support.recordings import rows_of, turned

RATE_HZ = 20  # daily-life's
PIECES = 4
WORN_ROWS = 20 * 60 * RATE_HZ
ON_FOOT = ("walking", "stairs", "jogging")
# What counts as walking, and what is not scored.
SCORINGS = {
    "strict": (("walking",), ()),
    "left out": (("walking",), ("stairs", "jogging")),
    "stairs count": (("walking", "stairs"), ()),
    "both count": (ON_FOOT, ()),
}
# getting-about
PEOPLE = ("p1", "p3", "p5", "p7")  # the settings were chosen on all four
WALKS = ("walk_outside", "treadmill_flat", "treadmill_slope")
TEMPLATE_S = 40


def rearranged(person, piece, seed, bout_s=None, is_turned=True):
    """A day and its template, which is one quarter of the person's walking.

    The other activities are shuffled. Each 20 minutes gets another quarter at a random place, and a random rotation.
    No gap marks a join. With `bout_s`, each quarter is scattered in bouts of that length.
    """
    random = np.random.default_rng([seed, piece])
    walks = np.array_split(np.flatnonzero(person.labels == "walking"), PIECES)
    template = rows_of(person, walks.pop(piece))
    activities = random.permutation(sorted(set(person.labels) - {"walking"}))
    rest = np.concatenate([np.flatnonzero(person.labels == activity) for activity in activities])
    worn = []
    for walk in walks:
        around, rest = np.split(rest, [WORN_ROWS - len(walk)])
        bouts = np.array_split(walk, len(walk) // (bout_s * RATE_HZ) if bout_s else 1)
        places = [random.choice(part) for part in np.array_split(np.arange(len(around)), len(bouts))]
        worn.append(np.insert(around, np.repeat(places, [len(bout) for bout in bouts]), walk))
    day = rows_of(person, np.concatenate(worn))
    rotations = Rotation.random(len(worn), rng=random) if is_turned else Rotation.identity(len(worn))
    day = turned(day, rotations[np.repeat(np.arange(len(worn)), [len(rows) for rows in worn])])
    return replace(day, t_s=np.arange(len(day.t_s)) / RATE_HZ), template, rotations


def tally(day, bouts):
    """Seconds of each activity that were called walking, and under `all NAME` those that it lasted."""
    is_found = np.zeros(len(day.t_s), bool)
    for bout in bouts:
        is_found[slice(*np.searchsorted(day.t_s, [bout.start_s, bout.end_s]))] = True
    rows = Counter(day.labels[is_found]) + Counter({f"all {name}": n for name, n in Counter(day.labels).items()})
    step_s = np.median(np.diff(day.t_s))
    return Counter({name: count * step_s for name, count in rows.items()})


def precision_and_recall(seconds, walking=("walking",), left_out=()):
    found = sum(value for name, value in seconds.items() if not name.startswith("all ") and name not in left_out)
    right = sum(seconds[name] for name in walking)
    return right / found if found else 0.0, right / sum(seconds[f"all {name}"] for name in walking)


def error_deg(found, applied):
    """A correction should undo the rotation that was applied."""
    return np.degrees((Rotation.from_matrix(found.rotation) * applied).magnitude())


def score_days(
    people, pieces=range(PIECES), bout_s=None, is_turned=True, change=lambda recording: recording, **options
):
    """Each person's tally, and for each day the errors of its mountings, or None if there were not three."""
    tallies, errors = [], []
    for seed, person in people:
        tallies.append(Counter())
        for piece in pieces:
            day, template, rotations = rearranged(person, piece, seed, bout_s, is_turned)
            bouts = mountings = ()
            with suppress(rehaband.RehabandError):  # a refused template finds nothing
                (result,) = rehaband.measure_walking(change(day), template=template, **options)
                bouts, mountings = result.bouts, result.mountings
            tallies[-1] += tally(day, bouts)
            errors.append(list(map(error_deg, mountings, rotations)) if len(mountings) == len(rotations) else None)
    return tallies, errors


def mounting_errors(recordings, method="default", change=lambda recording: recording):
    """Each half of a walk as the template for the other, which is turned at random. NaN stands for a refusal."""
    random, errors = np.random.default_rng(0), []
    for recording in recordings:
        halves = [rows_of(change(recording), rows) for rows in np.array_split(np.arange(len(recording.t_s)), 2)]
        for template, other in (halves, halves[::-1]):
            rotation = Rotation.random(rng=random)
            try:
                found = rehaband.measure_mounting(turned(other, rotation), template=template, method=method)
                errors.append(error_deg(found, rotation))
            except rehaband.RehabandError:
                errors.append(np.nan)
    return np.array(errors)


def without_gyro(recording):
    return replace(recording, gyro_dps=None)


def read(folder, pattern="*"):
    return [rehaband.read_recording(path) for path in sorted((DATA / folder).glob(f"{pattern}.csv.gz"))]


@cache
def read_arm(person, side):
    """One arm's recordings in getting-about, by activity, each labelled with it."""
    recordings = {}
    for path in sorted((DATA / "getting-about").glob(f"{person}_*_{side}.csv.gz")):
        activity = path.name.removeprefix(f"{person}_").removesuffix(f"_{side}.csv.gz")
        recording = rehaband.read_recording(path)
        recordings[activity] = replace(recording, labels=np.full(len(recording.t_s), activity))
    return recordings


def joined(recordings, random):
    """One day of the recordings, shuffled. No gap marks a join."""
    parts = [recordings[at] for at in random.permutation(len(recordings))]
    accel_g, gyro_dps, labels = (
        np.concatenate([getattr(part, name) for part in parts]) for name in ("accel_g", "gyro_dps", "labels")
    )
    t_s = np.arange(len(labels)) * np.median(np.diff(parts[0].t_s))
    return rehaband.Recording(t_s=t_s, accel_g=accel_g, gyro_dps=gyro_dps, labels=labels)


def tally_arm(person, side, as_day=False, template_from_s=0, change=lambda recording: recording, **options):
    """The `tally` of one arm in getting-about. 40 s of its outdoor walk are the template, and are not scored."""
    recordings = read_arm(person, side)
    outside = recordings["walk_outside"]
    is_template = (outside.t_s >= template_from_s) & (outside.t_s < template_from_s + TEMPLATE_S)
    scored = list((recordings | {"walk_outside": rows_of(outside, ~is_template)}).values())
    if as_day:
        scored = [joined(scored, np.random.default_rng([int(person[1:]), side == "left", template_from_s]))]
    seconds = Counter()
    for recording in scored:
        bouts = ()
        with suppress(rehaband.RehabandError):  # a refused template finds nothing
            (result,) = rehaband.measure_walking(change(recording), template=rows_of(outside, is_template), **options)
            bouts = result.bouts
        seconds += tally(recording, bouts)
    return seconds


def tally_person(person, **options):
    return tally_arm(person, "left", **options) + tally_arm(person, "right", **options)


def getting_about(people=PEOPLE, **options):
    """Recall and precision, pooled over both arms of these people. The options are `tally_arm`'s."""
    tallies = (tally_person(person, **options) for person in people)
    precision, recall = precision_and_recall(sum(tallies, Counter()), WALKS)
    return float(recall), float(precision)


def found_share(recording, template, **options):
    (result,) = rehaband.measure_walking(recording, template=template, **options)
    return result.walking_s / result.duration_s


def print_days(name, people, scorings=("strict", "left out"), **options):
    tallies, errors = score_days(people, **options)
    total = sum(tallies, Counter())
    figures = ("{} {:.1%} {:.1%}".format(one, *precision_and_recall(total, *SCORINGS[one])) for one in scorings)
    print(f"  {name}: {'; '.join(figures)}", flush=True)
    return tallies, errors


def print_walking(people):
    for part, some in (("chosen on", people[:10]), ("held out", people[10:])):
        print(f"Walking, {part}: precision and recall")
        tallies, errors = print_days("default", some, SCORINGS)
        total, counted = sum(tallies, Counter()), [day for day in errors if day]
        each = np.array([precision_and_recall(seconds) for seconds in tallies])
        print(
            f"    strict, worst person {each.min(axis=0).round(3)}; {(each >= [0.9, 0.95]).all(axis=1).sum()} meet both"
        )
        print("    found:", ", ".join(f"{name} {total[name] / total[f'all {name}']:.1%}" for name in ON_FOOT))
        print(f"    both re-mountings and no more in {len(counted)} of {len(errors)} days")
        print(f"    their error: median {np.median(counted):.1f}, largest {np.max(counted):.1f} deg")
        print_days("default, uncorrected", some, correct=False)
        print_days("default, no gyroscope", some, change=without_gyro)
        print_days("default, bouts of 11 s", some, bout_s=11)
        print_days("wu", some, method="wu")
        print_days("wu, uncorrected", some, method="wu", correct=False)
        print_days("wu, uncorrected, never turned", some, is_turned=False, method="wu", correct=False)


def print_getting_about():
    print(f"Getting about: precision and recall of {', '.join(PEOPLE)} and all")
    for name, options in (
        ("each file alone", {}),
        ("joined into a day", {"as_day": True}),
        ("template from 130 s", {"template_from_s": 130}),
        ("template from 260 s", {"template_from_s": 260}),
        ("no gyroscope", {"change": without_gyro}),
        ("wu", {"method": "wu"}),
    ):
        tallies = [tally_person(person, **options) for person in PEOPLE]
        total = sum(tallies, Counter())
        figures = ("{:.1%} {:.1%}".format(*precision_and_recall(seconds, WALKS)) for seconds in (*tallies, total))
        print(f"  {name}: {'; '.join(figures)}", flush=True)
        if not options:
            found = sorted(one for one in total if not one.startswith("all "))
            print("    found:", ", ".join(f"{one} {total[one] / total[f'all {one}']:.1%}" for one in found))


def at_pace(walk, pace):
    """A simulated walk at `pace` times the cadence: the movement about gravity scales by its square."""
    gravity_g = uniform_filter1d(walk.accel_g, round(5 / np.median(np.diff(walk.t_s))), axis=0)
    gravity_g /= np.linalg.norm(gravity_g, axis=1, keepdims=True)
    accel_g = gravity_g + pace**2 * (walk.accel_g - gravity_g)
    return replace(walk, t_s=walk.t_s / pace, accel_g=accel_g, gyro_dps=pace * walk.gyro_dps)


def print_paces(people, shanks):
    print("The second half of a walk at another pace, with the first as template: share found")
    wrists = [rows_of(person, person.labels == "walking") for _, person in people]
    for name, walks in (("wrist", wrists), ("shank", shanks)):
        halves = [[rows_of(walk, rows) for rows in np.array_split(np.arange(len(walk.t_s)), 2)] for walk in walks]
        for pace in (0.5, 0.6, 0.7, 1.25, 1.4):
            found = np.mean([found_share(at_pace(other, pace), template) for template, other in halves])
            print(f"  {name}, {pace} times the cadence: {found:.0%}", flush=True)


def print_mounting(people, shanks):
    print("Mounting: trials, refused, median and largest error (deg), within 5 deg")
    wrists = [rows_of(person, person.labels == "walking") for _, person in people]
    exercises = [entry.recording for entry in rehaband.shoulder_sets()]
    for name, recordings in (
        *(("shank", shanks), ("foot", read("stroke-gait", "*foot")), ("foot-gait", read("foot-gait"))),
        *(("wrist, chosen on", wrists[:10]), ("wrist, held out", wrists[10:]), ("shoulder sets", exercises)),
    ):
        for way, options in (("default", {}), ("no gyroscope", {"change": without_gyro}), ("wu", {"method": "wu"})):
            errors = mounting_errors(recordings, **options)
            figures = f"{np.nanmedian(errors):.1f} {np.nanmax(errors):.1f} {(errors <= 5).sum()}"
            print(f"  {name}, {way}: {len(errors)} {np.isnan(errors).sum()} {figures}", flush=True)
    answered = Counter()
    for (_, person), wrist in zip(people, wrists, strict=True):
        for activity in sorted(set(person.labels) - {"walking"}):
            with suppress(rehaband.RehabandError):
                other = rows_of(person, person.labels == activity)
                rehaband.measure_mounting(other, template=rows_of(wrist, slice(45 * RATE_HZ)))
                answered[activity] += 1
    print(f"  other activities that got a rotation, of {len(people)} each: {dict(answered)}")


def print_elsewhere(people, shanks):
    rotations = Rotation.random(len(shanks), rng=0)
    own = [
        found_share(turned(rows_of(shank, slice(3000, None)), rotation), rows_of(shank, slice(3000)))
        for shank, rotation in zip(shanks, rotations, strict=True)
    ]
    print(f"Shank after stroke: {np.mean(own):.1%} found, at worst {min(own):.1%}")
    left = [shank for shank in shanks if "left" in shank.name]
    print(f"  with another person's template: {np.mean([found_share(*pair) for pair in permutations(left, 2)]):.1%}")
    wrist = rows_of(people[0][1], slice(45 * RATE_HZ))
    arms = [*read("shoulder-sets"), *read("gym-sets"), *read("arm-two-sensor"), *read("orientation")]
    for name, template in (("wrist", wrist), ("shank", shanks[0])):
        results = rehaband.measure_walking(arms, template=template)
        walking_s, duration_s = np.sum([(one.walking_s, one.duration_s) for one in results], axis=0)
        print(f"Exercises against a {name} template: {walking_s:.0f} s of walking in {duration_s / 3600:.1f} h")
    for folder in ("tasks-and-chores", "counted-sets"):
        walking_s = duration_s = 0.0
        for recording in read(folder):
            with suppress(rehaband.RehabandError):  # some are too short
                (result,) = rehaband.measure_walking(recording, template=wrist)
                walking_s, duration_s = walking_s + result.walking_s, duration_s + result.duration_s
        print(f"{folder} against a wrist template: {walking_s:.0f} s of walking in {duration_s / 3600:.1f} h")


def whole_day(person):
    """24 hours at the band's rate, from one rearranged day over and over."""
    day, template, _ = rearranged(person, 0, 0)
    t_s = np.arange(24 * 3600 * 50) / 50
    accel_g, gyro_dps = (interpolate(t_s % day.t_s[-1], day.t_s, values) for values in (day.accel_g, day.gyro_dps))
    return rehaband.Recording(t_s=t_s, accel_g=accel_g, gyro_dps=gyro_dps), template


def main():
    logging.disable()
    people, shanks = list(enumerate(read("daily-life"))), read("stroke-gait", "*shank")
    print_walking(people)
    print_getting_about()
    print_paces(people, shanks)
    print_mounting(people, shanks)
    print_elsewhere(people, shanks)
    day, template = whole_day(people[0][1])
    for method in ("default", "wu"):
        before_s = time.process_time()
        rehaband.measure_walking(day, template=template, method=method)
        print(f"24 hours at 50 Hz, {method}: {time.process_time() - before_s:.0f} s of CPU")


if __name__ == "__main__":
    main()
