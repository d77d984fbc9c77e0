"""Faulty gyroscopes, and pairs of other devices' exports."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import rehaband
from rehaband._measures.inputs import gather_pair


def export(path, recording, first_s):
    header = "timestamp (s),Acc X (g),Acc Y (g),Acc Z (g),Gyro X (deg/s),Gyro Y (deg/s),Gyro Z (deg/s)"
    rows = np.column_stack([recording.t_s + first_s, recording.accel_g, recording.gyro_dps])
    np.savetxt(path, rows, "%.4f", ",", header=header, comments="")
    return path


@pytest.fixture
def exports(tmp_path, unseen):
    return lambda *firsts_s: [export(tmp_path / f"{at}.csv", unseen[at].recording, firsts_s[at]) for at in (0, 1)]


def test_exports_with_the_time_of_day_keep_their_offset(exports, caplog):
    first, second = gather_pair(exports(1.7e9, 1.7e9 + 0.2), "", ("", ""))
    assert second.t_s[0] - first.t_s[0] == pytest.approx(0.2, abs=1e-4)
    assert "begun together" not in caplog.text


@pytest.mark.parametrize("measure", [rehaband.measure_joints, rehaband.measure_gait_pair])
def test_exports_from_different_days_are_refused(exports, measure):
    with pytest.raises(rehaband.RehabandError, match="share less than a second"):
        measure(exports(1.7e9, 1.7e9 + 86_400))


def test_exports_on_their_own_clocks_begin_together_with_a_note(exports, caplog):
    first, second = gather_pair(exports(500, 9000), "", ("", ""))
    assert first.t_s[0] == second.t_s[0]
    assert "begun together" in caplog.text


@pytest.mark.parametrize(("scale", "cause"), [(0, "gyroscope.* readings"), (np.pi / 180, "--gyro-unit rad/s")])
def test_a_dead_gyroscope_or_one_in_radians_is_refused(unseen, scale, cause):
    sound = next(entry.recording for entry in unseen if entry.label == "abduction")
    faulty = replace(sound, gyro_dps=sound.gyro_dps * scale)
    gait = partial(rehaband.measure_gait, placement="shank")
    for measure in (gait, rehaband.measure_reach, lambda one: rehaband.measure_joints([sound, one])):
        with pytest.raises(rehaband.RehabandError, match=cause):
            measure(faulty)
