from dataclasses import replace

import numpy as np
import pytest

import rehaband
from rehaband import RehabandError
from rehaband._learning.evaluation import personal_folds
from rehaband._learning.examples import collect
from rehaband._learning.model import design_of
from rehaband._learning.recipe import Recipe
from tests.support import synthetic


@pytest.fixture(scope="module")
def small():
    return synthetic.entries("abc", sensors=False, seconds=20)


@pytest.mark.parametrize("classifier", ["lda", "logistic", "svm", "ridge"])
@pytest.mark.parametrize("labels", ["ab", "abc"])
def test_every_classifier_learns(small, classifier, labels):
    dataset = [entry for entry in small if entry.label in labels]
    assert rehaband.evaluate(dataset, classifier=classifier).accuracy > 0.95


def test_training_twice_gives_the_same_model(small):
    assert rehaband.train(small).id == rehaband.train(small).id != rehaband.train(small[1:]).id


def test_personal_folds_of_sets_share_no_sample(small):
    examples = collect(small, Recipe("set", "default"))
    folds = personal_folds(examples, "set")
    assert (sum(testing.astype(int) for _, testing in folds) == examples.recorded).all()
    for training, testing in folds:
        assert len(set(examples.subject[training | testing])) == 1
        for piece, (first, end) in zip(examples.piece[testing], examples.spans[testing], strict=True):
            spans = examples.spans[training & (examples.piece == piece)]
            assert len(spans)
            assert ((spans[:, 1] <= first) | (spans[:, 0] >= end)).all()


def test_personal_folds_of_motions_leave_out_a_trial_and_its_copies():
    dataset = [replace(entry, subject="me") for entry in synthetic.entries("ab", 3, seconds=3)]
    examples = collect(dataset, Recipe("motion", "default"))
    folds = personal_folds(examples, "motion")
    assert [sorted(examples.label[testing]) for _, testing in folds] == [["a", "b"]] * 3
    assert not any(set(examples.piece[training]) & set(examples.piece[testing]) for training, testing in folds)


def test_a_model_uses_only_the_sensors_that_all_its_data_had(small, caplog):
    full = synthetic.entries("abc")
    assert rehaband.train(full, features="thesis").sensors == ("imu", "magnetometer", "thermal")
    assert rehaband.train(full).sensors == ("imu", "thermal")  # no heading by default
    assert rehaband.train(full + small).sensors == ("imu",)
    assert "thermal array is left out" in caplog.text


def test_a_model_is_never_fed_zeros_for_a_missing_sensor(full_model, small):
    with pytest.raises(RehabandError, match="uses the magnetometer"):
        rehaband.classify(full_model, small[0].recording)


def test_a_file_can_label_its_own_rows(small):
    one, other = small[0].recording, small[2].recording
    joined = rehaband.Recording(
        t_s=np.arange(2000) / 50,
        accel_g=np.vstack([one.accel_g, other.accel_g]),
        gyro_dps=np.vstack([one.gyro_dps, other.gyro_dps]),
        labels=["a"] * 900 + [""] * 100 + ["Other"] * 1000,
    )
    model = rehaband.train([rehaband.Entry(recording=joined)])
    assert design_of(model).trained_on["examples"] == {"a": 13, "other": 12}  # in 18 s at 0.75 Hz, 20 s at 0.66
    assert rehaband.classify(model, other)[0].bouts == []


def test_no_window_spans_a_gap(model, unseen):
    recording = unseen[0].recording
    broken = replace(recording, t_s=recording.t_s + np.where(recording.t_s < 24, 100, 3700))
    bouts = rehaband.classify(model, broken)[0].bouts
    assert [bout.label for bout in bouts] == [unseen[0].label] * 2
    assert 100 <= bouts[0].start_s < bouts[0].end_s <= 124
    assert bouts[1].start_s >= 3724


def test_constant_features_get_a_note_and_no_weight(caplog):
    entries = synthetic.entries("abc")
    for entry in entries:
        entry.recording.pixels_c[:] = 25
    design = design_of(rehaband.train(entries))
    assert caplog.text.count("60 features are constant") == 1
    assert not design.linear.weights[:, design.recipe.feature_names.index("row0.mean")].any()


def with_dead_gyro_y(entry, from_s=0):
    gyro_dps = entry.recording.gyro_dps.copy()
    gyro_dps[entry.recording.t_s >= from_s, 1] = 0
    return replace(entry, recording=replace(entry.recording, gyro_dps=gyro_dps))


def test_a_stuck_axis_in_every_recording_is_named_as_the_cause(small, caplog):
    cause = "No recording holds .* In kind0_take0, the gyro y axis is dead or stuck.* in 3 more.* record again"
    with pytest.raises(RehabandError, match=cause):
        rehaband.train([with_dead_gyro_y(entry) for entry in small])
    assert not caplog.text


@pytest.mark.parametrize(("from_s", "labels"), [(0, ("a", "b")), (12, ("a", "b", "c"))])
def test_a_stuck_axis_in_one_recording_gets_a_note_and_spoils_no_other(small, caplog, from_s, labels):
    model = rehaband.train([*small[:4], with_dead_gyro_y(small[4], from_s)])
    assert caplog.text.count("In kind2_take0, the gyro y axis is dead or stuck") == 1
    assert ("No example is left of: c" in caplog.text, "--unit" in caplog.text) == ("c" not in labels, False)
    assert (model.labels, design_of(model).recipe.is_retraced) == (labels, True)


def test_a_constant_axis_in_motions_too_short_for_a_fault_gets_a_note(caplog):
    rehaband.train([with_dead_gyro_y(one) for one in synthetic.entries("ab", seconds=1.5)], unit="motion")
    assert caplog.text.count("gyroscope's y axis is constant") == 1


@pytest.mark.parametrize(
    ("dataset", "options", "cause"),
    [
        (lambda small: small[:2], {}, "one label only, 'a'"),
        (lambda small: [replace(entry, recording=synthetic.still(9)) for entry in small], {}, "Every feature is const"),
        (lambda _: synthetic.entries("ab", seconds=3), {}, "Try --unit motion"),
        (lambda small: [replace(small[0], label="")], {}, "has no label"),
        (lambda small: [replace(small[0], label="x" * 201), *small], {}, "Shorten it"),
        (lambda small: small, {"unit": "rep"}, "Choose one of: set, motion"),
    ],
)
def test_bad_training_data(small, dataset, options, cause):
    with pytest.raises(RehabandError, match=cause):
        rehaband.train(dataset(small), **options)


def test_one_person_cannot_be_left_out(small):
    with pytest.raises(RehabandError, match="--split personal"):
        rehaband.evaluate(small[::2])
