import json
import unicodedata
from dataclasses import replace

import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.preprocessing import StandardScaler

import rehaband
from rehaband import RehabandError
from rehaband._io.stream import to_streams
from rehaband._learning.background import pool
from rehaband._learning.discriminant import discriminant
from rehaband._learning.examples import collect
from rehaband._learning.model import Model, design_of
from rehaband._learning.moments import Moments
from rehaband._learning.variations import at_speed
from rehaband._simulation.weak import WEARERS, weaken
from tests.evaluation.yardstick import weak_arm
from tests.evaluation.yardstick.people import is_right, log_of
from tests.support import synthetic


def motions(labels, takes=2, subject=None):
    entries = synthetic.entries(labels, takes, seconds=3, sensors=False)
    return [replace(entry, subject=subject or entry.subject) for entry in entries]


def logged(model, entries):
    return [{bout.label for bout in one.bouts} for one in rehaband.classify(model, [one.recording for one in entries])]


@pytest.fixture(scope="module")
def general():
    return rehaband.train(motions(["a", "élan"], 3), unit="motion")


def test_the_discriminant_is_scikit_learns():
    random = np.random.default_rng(0)
    classes = np.repeat(np.arange(4), 30)
    features = random.normal(size=(120, 9)) @ random.normal(0, 50, (9, 9)) + random.normal(900, 40, (4, 9))[classes]
    moments = pool([features[classes == at] for at in range(4)])
    ours, scaled = discriminant(*moments, 0.4), StandardScaler().fit_transform(features)
    theirs = LinearDiscriminantAnalysis("lsqr", 0.4).fit(scaled, classes)
    np.testing.assert_allclose(ours.weights, theirs.coef_, atol=1e-9)
    np.testing.assert_allclose(ours.intercepts + np.log(1 / 4), theirs.intercept_, atol=1e-9)
    kept = Moments.rounded(*moments)
    np.testing.assert_allclose((kept.covariance - moments[1]) / np.outer(kept.spread, kept.spread), 0, atol=6e-4)


def test_one_repetition_a_motion_gives_97_percent(data):
    """With a small general model, for speed. tests/evaluation/benchmarks/learning.py has the full size."""

    def read(pattern):
        for file in sorted((data / "single-motions").glob(f"{pattern}.csv.gz")):
            subject, *label, trial = file.name.removesuffix(".csv.gz").split("_")
            recording = rehaband.read_recording(file, side="right")
            yield rehaband.Entry(recording=recording, subject=subject, label="_".join(label), trial=trial)

    model, own = rehaband.train(read("s[123]_*_1"), unit="motion"), list(read("s4_*"))  # s1 to s3 chose the settings
    personal = rehaband.adapt(model, [entry for entry in own if entry.trial == "1"])
    rest = [entry for entry in own if entry.trial != "1"]
    design = design_of(personal)
    examples = collect(rest, design.recipe, varied=False)
    assert np.mean(design.label_of_rows(design.scores(examples.features).argmax(axis=1)) == examples.label) >= 0.97
    assert np.mean([found == {entry.label} for found, entry in zip(logged(personal, rest), rest, strict=True)]) >= 0.9


def test_a_slow_persons_sets_are_logged_and_a_new_one_too(shoulder, unseen, shared_features):
    new = unseen[0].label
    others = [one for one in shoulder if one.subject < "s04" and one.label != new and one.recording.side == "left"]
    slow = [at_speed(to_streams(entry.recording)[0], 0.4) for entry in unseen]

    def part(rows):
        recordings = (synthetic.as_recording(one.take(rows(len(one) // 2))) for one in slow)
        return [replace(entry, recording=one) for entry, one in zip(unseen, recordings, strict=True)]

    personal = rehaband.adapt(rehaband.train(others), part(slice))
    assert logged(personal, part(lambda half: slice(half, None))) == [{entry.label} for entry in unseen]
    assert personal.advice.tested > personal.advice.right * 0.9 > 0


@pytest.fixture
def stranger(shared_features):
    """A model of four other people, and s01's seven sets on the left wrist by their labels."""
    own = (one for one in weak_arm.sets_of("development") if (one.subject, one.recording.side) == ("s01", "left"))
    return Model(weak_arm.shoulder_model("development", "s01")), {entry.label: entry for entry in own}


@pytest.mark.parametrize(("taught_by", "later"), [("severe", "moderate"), ("healthy", "half-range")])
def test_a_personal_model_follows_a_recovery_and_a_decline(stranger, taught_by, later):
    """Five simulated repetitions of each exercise adapt, and later ones test."""
    model, own = stranger
    five = replace(WEARERS[taught_by], repetitions=5)
    lessons = [replace(entry, recording=weaken(entry.recording, five, 1).recording) for entry in own.values()]
    personal = rehaband.adapt(model, lessons)

    def right(model, wearer):
        done = ((label, *weak_arm.replayed(entry, wearer, first=5)) for label, entry in own.items())
        return sum(is_right(log_of(design_of(model), recording), label, reps) for label, recording, reps in done)

    assert right(personal, later) == 7
    assert right(personal, "severe") == 7 > right(model, "severe")


def test_recordings_that_look_like_their_labels_get_no_warning(stranger, caplog):
    model, own = stranger
    rehaband.adapt(model, list(own.values()))
    assert caplog.messages == []


def test_a_recording_that_looks_like_another_exercise_or_like_none_gets_a_warning(stranger, caplog):
    model, own = stranger
    swapped = replace(own["pendulum"], label="external_rotation")
    waving = replace(own["abduction"], recording=synthetic.recording(0, sensors=False))
    rehaband.adapt(model, [swapped, own["internal_rotation"], waving])
    assert [message.split(". ")[0] for message in caplog.messages] == [
        "s01_left_pendulum is labelled external_rotation, but looks like pendulum",
        "kind0_take0 is labelled abduction, but looks like no exercise of this model",
    ]


@pytest.mark.parametrize(
    ("label", "warning"),
    [
        ("upright_row", "looks like no exercise of this model. Check its side"),
        ("external_rotation", "looks like internal_rotation. If the label or the side is wrong"),
    ],
)
def test_a_recording_with_the_wrong_side_gets_a_warning_of_that(stranger, caplog, label, warning):
    model, own = stranger
    entry = own[label]
    rehaband.adapt(model, [replace(entry, recording=replace(entry.recording, side="right"))])
    (message,) = caplog.messages
    assert warning in message


def test_the_file_is_enough_and_can_be_adapted_again(general, tmp_path):
    own = motions(["A", "élan", "new"], 4, "me")
    general.save(tmp_path / "general.json")
    once = rehaband.adapt(tmp_path / "general.json", own[::4])
    assert once.id == rehaband.adapt(general, own[::4]).id
    assert once.labels == ("a", "new", "élan")  # "A" is the model's "a"
    assert once.advice.untested == ["new"]
    once.save(tmp_path / "once.json")
    twice = rehaband.adapt(tmp_path / "once.json", own[9:11])
    assert logged(twice, own[3::4]) == [{"a"}, {"élan"}, {"new"}]
    design = design_of(twice)
    examples = collect(own[8:11], design.recipe)
    np.testing.assert_allclose(design.statistics.scorer.means[1], examples.features.mean(axis=0), atol=0.02)
    assert design.statistics.counts.tolist() == [1.5, 3, 1.5]


def test_two_labels_and_a_persons_own_everyday_movement(general):
    own = motions(["a", "élan", "other"], 2, "me")
    assert logged(rehaband.adapt(general, own[:1]), own[1:4:2]) == [{"a"}, {"élan"}]
    personal = rehaband.adapt(general, own[4:5])
    assert logged(personal, own[1::2]) == [{"a"}, {"élan"}, set()]
    assert len(design_of(personal).gate.everyday) == len(design_of(general).gate.everyday) + 1


@pytest.mark.parametrize("subject", [None, "me"])
def test_advice_names_what_is_confused_in_data_left_out(subject):
    entries = motions("abc", 6, subject)
    entries[1:6:2] = [replace(entry, label="twin") for entry in entries[1:6:2]]  # the same movement as a
    advice = rehaband.train(entries[:-5], unit="motion").advice
    assert advice.left_out == ("repetitions" if subject else "people")
    assert {frozenset((one.label, one.taken_for)) for one in advice.confusions} == {frozenset(("a", "twin"))}
    assert (advice.tested, advice.untested, sorted(advice.record_next)) == (12, ["c"], ["a", "c", "twin"])


def test_a_model_survives_another_programs_saving(general, tmp_path):
    general.save(path := tmp_path / "model.json")
    text = unicodedata.normalize("NFD", path.read_text(encoding="utf-8"))
    for options in (
        {"parse_int": float},
        {"parse_float": lambda one: int(one[:-2]) if one[-2:] == ".0" else float(one)},
    ):
        path.write_text(json.dumps(json.loads(text, **options)))
        assert rehaband.load_model(path).id == general.id


def test_bad_input(general):
    sets = rehaband.train(synthetic.entries("ab", 1))
    for given, entries, cause in (
        (general, [], "No recordings"),
        (sets, synthetic.entries("a", seconds=3), "The model's unit is set"),
        (sets, motions("a"), "uses the thermal array"),
    ):
        with pytest.raises(RehabandError, match=cause):
            rehaband.adapt(given, entries)
