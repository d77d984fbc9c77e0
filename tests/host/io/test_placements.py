"""Datasets that list several places on the body, arms by their health, or files not yet labelled."""

from dataclasses import replace

import numpy as np
import pytest

import rehaband
from rehaband._measures.inputs import gather_pair
from tests.support import synthetic


def folder_of(folder, *rows):
    """A row is a side and a placement."""
    for number in range(len(rows)):
        synthetic.recording(number, sensors=False).save(folder / f"{number}.csv")
    lines = [f"{number}.csv,,{row}" for number, row in enumerate(rows)]
    (folder / "index.csv").write_text("\n".join(["file,label,side,placement", *lines]))
    return folder


def test_what_is_meant_for_a_wrist_leaves_out_the_rest(model, tmp_path, caplog):
    folder = folder_of(tmp_path, "left,shank", "left,Forearm", "left,upper-arm")
    for results in (rehaband.classify(model, folder), rehaband.measure_use(folder), rehaband.measure_progress(folder)):
        assert [result.file for result in results] == [str(folder / "1.csv")]
    assert caplog.text.count("2 recordings are left out, as not from a wrist: shank, upper-arm") == 3
    with pytest.raises(rehaband.RehabandError, match="No recording is from a wrist"):
        rehaband.classify(model, folder_of(tmp_path, "left,foot"))


@pytest.mark.parametrize("rows", [("right,upper-arm", "right,wrist"), ("right,shank", "left,shank")])
def test_a_folders_pair_has_the_wrist_first_or_else_the_left(tmp_path, rows):
    pair = gather_pair(folder_of(tmp_path, *rows), "", ("foot", "foot"))
    assert [one.name for one in pair] == [str(tmp_path / name) for name in ("1.csv", "0.csv")]
    with pytest.raises(rehaband.RehabandError, match="two recordings, not 3"):
        rehaband.measure_joints(folder_of(tmp_path, *rows, "left,foot"))


@pytest.mark.parametrize(
    ("measure", "rows"),
    [
        (rehaband.measure_joints, ("left,shank", "right,shank")),
        (rehaband.measure_joints, ("left,wrist", "right,wrist")),
        (rehaband.measure_gait_pair, ("left,wrist", "left,upper-arm")),
    ],
)
def test_a_pair_from_other_limbs_is_refused(tmp_path, measure, rows):
    with pytest.raises(rehaband.RehabandError, match="lists the placements"):
        measure(folder_of(tmp_path, *rows))


def test_affected_and_unaffected_read_as_left_with_a_note(tmp_path, caplog):
    entries = rehaband.read_dataset(folder_of(tmp_path, "Affected,", "unaffected,", "right,"))
    assert [entry.recording.side for entry in entries] == ["left", "left", "right"]
    assert "2 rows give the side as affected or unaffected" in caplog.text


def test_a_file_that_is_not_yet_labelled_is_left_out_for_that_reason(caplog):
    labelled = synthetic.entries("ab", sensors=False, seconds=20)
    blank = np.full(len(labelled[0].recording.t_s), "", dtype=object)
    free = rehaband.Entry(recording=replace(labelled[0].recording, labels=blank))
    assert rehaband.train([*labelled, free]).id == rehaband.train(labelled).id
    assert "they have no label" in caplog.text
    assert "--unit" not in caplog.text
    with pytest.raises(rehaband.RehabandError, match="rehaband label"):
        rehaband.train([free])


def test_a_shaking_wrist_that_is_turned_over_still_shows_gravity(tmp_path):
    t_s = np.arange(160) / 50
    roll = np.pi / (1 + np.exp(-6 * (t_s - 1.6)))
    accel_g = np.column_stack([0 * t_s, np.sin(roll), np.cos(roll) + 0.5 * np.sin(2 * np.pi * 4.6 * t_s)])
    rehaband.Recording(t_s=t_s, accel_g=accel_g).save(tmp_path / "turned.csv")
    assert rehaband.inspect_recording(tmp_path / "turned.csv").gravity_g == pytest.approx(1, abs=0.05)
