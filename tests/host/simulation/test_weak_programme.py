"""The five programme exercises, and the datasets of weak wearers. Nothing here says anything about people."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest

import rehaband
from rehaband import RehabandError
from rehaband._simulation.weak import PROGRAMME, WEARERS, Weakness, perform
from rehaband._simulation.weak.weakness import graded
from tests.support.strapdown import follow, rows

STEADY = Weakness(sway_deg=0)


def poses(done):
    """The accelerometer at the start, and at the first top."""
    return done.recording.accel_g[[0, round(25 * (done.tops_s[0] + done.releases_s[0]))]]


def index_of(folder):
    return list(csv.DictReader((folder / "index.csv").read_text().splitlines()))


@pytest.mark.parametrize("side", ["left", "right"])
@pytest.mark.parametrize("exercise", PROGRAMME)
def test_integrating_the_imu_gives_the_true_range_and_travel(exercise, side):
    for weakness in (STEADY, replace(WEARERS["moderate-plus"], sway_deg=0, tremor=0)):
        done = perform(exercise, 1, 0, side=side, repetitions=1, weakness=weakness, noise=False)
        attitude, position_m = follow(done.recording, rows(done.starts_s[0] - 0.5, done.ends_s[0]))
        assert np.degrees((attitude[0].inv() * attitude).magnitude().max()) == pytest.approx(done.range_deg, abs=0.05)
        assert 100 * np.linalg.norm(position_m, axis=1).max() == pytest.approx(done.travel_cm, abs=0.5)


def test_each_exercise_is_what_its_name_says():
    sets = {name: [perform(name, person, 0) for person in range(12)] for name in PROGRAMME}
    (palm_down, palm_up), (table, mouth), (low, high) = (
        np.mean([poses(done) for done in sets[name]], axis=0) for name in ("turn_wrist", "cup_to_mouth", "stretch")
    )
    assert min(palm_down[2], -palm_up[2]) > 0.7 and max(abs(palm_down[0]), abs(palm_up[0])) < 0.1
    assert table[1] < -0.85 and mouth[0] > 0.6 and low[0] < -0.4 < 0 < high[0] < 0.3

    slides = sets["table_slide"]
    assert [done.travel_cm for done in slides] == pytest.approx([30] * 12, abs=2)
    assert np.mean([done.tops_s - done.starts_s for done in slides]) == pytest.approx(3, abs=0.2)
    assert min(done.range_deg for done in slides) < 1 and 3 < max(done.range_deg for done in slides) < 6
    assert np.mean([done.starts_s[1:] - done.ends_s[:-1] for done in sets["reach"]]) == pytest.approx(12, abs=0.3)
    assert all(done.repetitions == 3 and abs(done.held_s - 60) < 3 for done in sets["stretch"])


def test_people_differ_more_than_their_takes_and_a_right_wrist_is_a_mirrored_one():
    starts = np.array([[poses(perform("reach", person, take))[0] for take in range(3)] for person in range(6)])
    assert starts.mean(axis=1).std(axis=0).sum() > 1.5 * starts.std(axis=1).mean(axis=0).sum() > 0.05
    assert np.array_equal(starts[0, 0], poses(perform("reach", 0, 0))[0])
    left, right = (poses(perform("cup_to_mouth", 0, 0, side=side)) for side in ("left", "right"))
    assert right == pytest.approx(left * [-1, 1, 1], abs=0.25)


def test_a_weak_wearer_keeps_the_exercises_own_holds():
    healthy, weak = (perform("stretch", 0, 0, weakness=WEARERS[name]) for name in ("healthy", "severe"))
    assert weak.range_deg / healthy.range_deg == pytest.approx(0.35, abs=0.08)
    assert weak.repetitions == 3 and weak.held_s == pytest.approx(60, abs=3)
    assert [perform("reach", 0, 0, weakness=WEARERS["severe"], repetitions=n).repetitions for n in (None, 7)] == [5, 7]


def test_getting_ready_surrounds_the_same_set():
    alone, among = (perform("table_slide", 0, 0, getting_ready=wanted) for wanted in (False, True))
    assert among.travels_cm == pytest.approx(alone.travels_cm, abs=0.01)
    before, during, after = np.split(
        among.recording.gyro_dps, (int(50 * among.starts_s[0]), int(50 * among.ends_s[-1]))
    )
    assert np.abs(during).max() < 5 and min(np.abs(before).max(), np.abs(after).max()) > 30


@pytest.mark.parametrize(
    ("arguments", "cause"), [(("wave", 0, 0), "Choose one of: turn_wrist"), (("reach", -1, 0), "from 0")]
)
def test_bad_input(arguments, cause):
    with pytest.raises(RehabandError, match=cause):
        perform(*arguments)


def test_weakness_goes_from_healthy_over_moderate_to_severe():
    assert [graded(level) for level in (0, 0.5, 1)] == [WEARERS[name] for name in ("healthy", "moderate", "severe")]
    assert [graded(level).range_share for level in (0.25, 0.75)] == pytest.approx([0.8, 0.475])


def test_the_stroke_dataset(cli, tmp_path):
    result = cli("simulate", "stroke", "-o", "two", "--people", 2, "--rounds", 1, "--wearer", "moderate", "--json")
    assert (result.json["people"], result.json["rounds"], result.json["recordings"]) == (2, 1, 10)
    for row, entry in zip(index_of(tmp_path / "two"), rehaband.read_dataset(tmp_path / "two"), strict=True):
        person = int(row["subject"][-2:]) - 1
        done = perform(row["label"], person, 0, side=("left", "right")[person], weakness=WEARERS["moderate"])
        assert np.allclose(entry.recording.gyro_dps, done.recording.gyro_dps) and row["simulated"] == "yes"
        truth = [float(row[name]) for name in ("reps", "held_s", "range_deg", "travel_cm")]
        assert truth == pytest.approx([done.repetitions, done.held_s, done.range_deg, done.travel_cm], abs=0.051)
    for file in rehaband.simulate("stroke", tmp_path / "one", people=1, rounds=1, weakness=0.5):
        assert file.read_bytes() == (tmp_path / "two" / file.name).read_bytes()


def test_the_shoulder_dataset(cli, tmp_path, shoulder):
    result = cli("simulate", "shoulder", "-o", "weak", "--people", 1, "--wearer", "severe", "--tremor", 0.5, "--json")
    assert (result.json["rounds"], result.json["recordings"]) == (1, 14)
    assert [(row["subject"], row["side"], row["label"], row["reps"]) for row in index_of(tmp_path / "weak")] == [
        (entry.subject, entry.recording.side, entry.label, "5") for entry in shoulder[:14]
    ]
    wearer = json.loads((tmp_path / "weak/simulation.json").read_text())["wearer"]
    assert (wearer["range_share"], wearer["tremor"]) == (0.35, 0.5)
    assert all(name in "".join(cli("simulate", "--help").out.split()) for name in WEARERS)
