"""Sets and motions in continuous streams. tests/evaluation/figures/wear.py has the methods."""

from dataclasses import replace

import numpy as np
import pytest

import rehaband
from rehaband._io.stream import to_streams
from rehaband._learning.background import load_background, moving_examples, summarise
from rehaband._learning.classification import recognise
from rehaband._learning.examples import collect
from rehaband._learning.model import Model, design_of
from tests.evaluation.figures import wear as figures
from tests.evaluation.figures.counting import with_tremor
from tests.evaluation.yardstick import ordinary_day, people, weak_arm
from tests.support import synthetic
from tests.support.bands import on_host, session

pytestmark = pytest.mark.usefixtures("shared_features")


@pytest.fixture
def shipped_background(data, monkeypatch):
    """It has met the people in `daily-life`. Leaving them out takes half a minute, which `make yardstick` spends."""
    monkeypatch.setattr(people, "background", lambda part, fold: load_background(people.RECIPE))


@pytest.mark.long
def test_daily_life(shipped_background):
    """One test, since its parts share the reading of the recordings."""
    model = Model(weak_arm.shoulder_model("development", "s01"))
    sets, _, doubtful, hours = ordinary_day.rates(
        (stream, on_host(model, stream))
        for person, _, stream in people.everyday("daily-life")
        if person in people.people("daily-life", "development")
    )
    assert (sets <= 0.25, doubtful <= 1, hours > 8) == (True, True, True), (sets, doubtful, hours)

    found = {name: figures.sets_amid_daily_life("development", change) for name, change in figures.CHANGES.items()}
    assert found["as recorded"] >= 0.75, found  # 79 %, with models of four people
    assert min(found.values()) >= found["as recorded"] - 0.03, found

    timed = replace(people.RECIPE, version=1)
    walks = [(name, moving_examples(one, timed)) for _, name, one in people.everyday("daily-life") if name == "walking"]
    shipped = load_background(timed)
    moved = summarise(walks, timed).means[0] - shipped.means[shipped.activities.index("walking")]
    assert np.abs(moved / np.sqrt(np.diag(shipped.covariance))).max() < 0.02, "run `make background`"


def test_rejection_within_one_watchs_recordings(data, monkeypatch):
    """Half of the sets teach, since their copies take most of the time. All are tested."""
    monkeypatch.setattr(people, "examples_of", lambda entries: collect(entries[::2], people.RECIPE))
    found, false, hours = figures.gym_sets()
    assert (found >= 0.88, false / hours <= 1, hours > 1) == (True, True, True), (found, false, hours)


def test_single_motions_in_a_stream(data):
    once, right, precut = figures.motions_in_a_stream()
    assert (once >= 0.95, right >= precut - 0.03) == (True, True), (once, right, precut)


@pytest.mark.parametrize("hertz", [4, 5, 8])
def test_tremor_alone_makes_no_set_and_no_repetition(model, hertz):
    recording = synthetic.as_recording(with_tremor(to_streams(synthetic.still(120, (-0.6, 0, 0.8)))[0], hertz, 2))
    assert rehaband.classify(model, recording)[0].bouts == []
    assert rehaband.measure_reps(recording)[0].reps == 0


def test_movement_unlike_anything_trained_is_other(model):
    recordings = [synthetic.recording(kind, seconds=30, sensors=False) for kind in range(12)]
    assert np.median([one.reps for one in rehaband.measure_reps(recordings)]) > 5
    assert [one.bouts for one in rehaband.classify(model, recordings)] == [[]] * 12


def test_other_teaches_a_model_to_reject_a_look_alike(shoulder, unseen):
    others = [entry for entry in shoulder if entry.subject != "s10"]
    known = [entry for entry in others if entry.label != "forward_elevation"]
    everyday = [entry for entry in others if entry.label == "forward_elevation"]
    recordings = [unseen[0].recording, unseen[2].recording]

    def labels(model):
        return [[bout.label for bout in one.bouts] for one in rehaband.classify(model, recordings)]

    assert labels(rehaband.train(known)) == [["abduction"], ["abduction"]]
    assert labels(rehaband.train(known, other=everyday)) == [["abduction"], []]


def test_one_exercise_and_other_make_a_model(unseen):
    model = rehaband.train(unseen[:1], other=unseen[3:])
    assert [len(one.bouts) for one in rehaband.classify(model, [unseen[0].recording, unseen[4].recording])] == [1, 0]


@pytest.mark.parametrize(("rest_s", "sets"), [(3, 1), (12, 1), (28, 1), (45, 2)])
def test_a_short_rest_is_bridged_and_a_long_one_is_not(model, unseen, rest_s, sets):
    bouts = on_host(model, session([unseen[0]] * 2, rest_s / 2)).bouts  # it rests twice between two sets
    assert (len(bouts), sum(bout.reps for bout in bouts)) == (sets, pytest.approx(40, abs=2))


def test_sleep_does_not_depend_on_where_a_long_file_is_cut(model, unseen):
    stream = session(unseen[:3], 70)
    pieces = [(replace(stream.take(slice(at, at + 333)), start_s=at / 50), at > 0) for at in range(0, len(stream), 333)]
    assert recognise(design_of(model), pieces, False) == on_host(model, stream)
