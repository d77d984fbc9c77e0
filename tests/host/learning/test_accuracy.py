"""The accuracy targets, on real recordings of people left out of training."""

from dataclasses import replace

import numpy as np
import pytest

import rehaband

pytestmark = pytest.mark.usefixtures("shared_features")


@pytest.fixture(scope="module")
def motions(data):
    return rehaband.read_dataset(data / "single-motions")


def test_shoulder_sets_of_unseen_people(shoulder):
    default = rehaband.evaluate(shoulder)
    assert default.accuracy >= 0.92
    assert default.recording_accuracy >= 0.95
    assert default.recordings == 140
    assert np.trace(default.confusion) / np.sum(default.confusion) == pytest.approx(default.accuracy)


def test_the_default_features_beat_the_thesiss(shoulder):
    left = [entry for entry in shoulder if entry.subject <= "s05" and entry.recording.side == "left"]
    default, thesis = (rehaband.evaluate(left, features=features) for features in ("default", "thesis"))
    assert default.accuracy > thesis.accuracy > 0.7


def test_personal_shoulder_models(shoulder):
    assert rehaband.evaluate(shoulder, split="personal").accuracy >= 0.99


def test_single_motions_of_unseen_people(motions):
    default, thesis = (rehaband.evaluate(motions, unit="motion", features=name) for name in ("default", "thesis"))
    assert default.examples == len(motions)
    assert default.accuracy >= 0.87
    assert default.accuracy > thesis.accuracy


def test_personal_motion_models(motions):
    assert rehaband.evaluate(motions, unit="motion", split="personal").accuracy >= 0.99


def test_a_person_is_really_left_out(shoulder):
    """If each person calls the exercises by other names, only a leak could get them right."""
    names = sorted({entry.label for entry in shoulder})
    renamed = [
        replace(entry, label=names[(names.index(entry.label) + int(entry.subject[1:])) % 7])
        for entry in shoulder
        if entry.subject <= "s03"
    ]
    assert rehaband.evaluate(renamed).accuracy < 0.15


def test_the_packaged_recordings_are_the_public_ones(shoulder, data):
    ours = shoulder[-1].recording
    theirs = rehaband.read_recording(data / "shoulder-sets" / f"{ours.name}.csv.gz")
    assert ours.accel_g == pytest.approx(theirs.accel_g, abs=0.001)
    assert ours.gyro_dps == pytest.approx(theirs.gyro_dps, abs=0.1)
