"""An IMU that answers but does not measure, and short gaps in its samples."""

from dataclasses import replace

import numpy as np
import pytest

import rehaband
from rehaband._io.stream import RATE_HZ, to_streams
from tests.support import synthetic
from tests.support.bands import at, live, on_host


def stuck(stream, axis, value, first=0):
    imu = stream.imu.copy()
    imu[first:, axis] = value
    return replace(stream, imu=imu)


@pytest.mark.parametrize("value", [0, 32767, -32768])
@pytest.mark.parametrize("axis", range(6))
def test_a_stuck_axis_is_a_fault_and_no_set(model, shoulder, axis, value):
    for entry in shoulder[:7]:
        log = on_host(model, stuck(to_streams(entry.recording)[0], axis, value))
        assert (log.bouts, log.doubtful, len(log.faults)) == ([], [], 1), entry.label
        assert f"{'accelerometer' if axis < 3 else 'gyro'} {'xyz'[axis % 3]}" in log.faults[0]
        assert sum(minute.awake_s for minute in log.minutes) < 8


@pytest.mark.parametrize("value", [0, 500])
@pytest.mark.parametrize(("axes", "sensor"), [(slice(0, 3), "accelerometer"), (slice(3, 6), "gyro")])
def test_a_whole_sensor_that_is_stuck_is_a_fault_and_no_set(model, shoulder, axes, sensor, value):
    log = on_host(model, stuck(to_streams(shoulder[0].recording)[0], axes, value))
    assert (log.bouts, log.doubtful, [sensor in fault for fault in log.faults]) == ([], [], [True])


def test_measure_reps_notes_a_dead_axis(shoulder, caplog):
    sound = shoulder[0].recording
    assert (rehaband.measure_reps(sound)[0].reps >= 18, caplog.messages) == (True, [])
    assert rehaband.measure_reps(replace(sound, gyro_dps=sound.gyro_dps * [1, 0, 1]))[0].reps == 0
    assert f"In {sound.name}, an axis is dead" in caplog.text


def test_a_set_before_the_axis_stuck_is_kept(model, shoulder):
    log = on_host(model, stuck(to_streams(shoulder[0].recording)[0], 5, 0, first=25 * RATE_HZ))
    assert ([(one.label, 7 < one.reps < 13) for one in log.bouts], len(log.faults)) == ([("abduction", True)], 1)


def test_no_sound_recording_and_no_still_wrist_is_a_fault(model, shoulder):
    recordings = [synthetic.still(60), *(entry.recording for entry in shoulder)]
    assert [fault for log in rehaband.classify(model, recordings) for fault in log.faults] == []


def test_an_imu_that_freezes_is_a_fault_and_a_gap_and_is_reset(virtual, model, shoulder):
    (stream,) = to_streams(shoulder[0].recording)
    frozen = stream.take(np.concatenate([np.arange(830), np.full(60 * RATE_HZ, 830), np.arange(len(stream))]))
    imu, resets = virtual.hardware.imu, []
    reset = imu.reset
    at(virtual.hardware, 5, lambda: setattr(imu, "reset", lambda: (resets.append(1), reset())))
    live(virtual, model, [(0, frozen)])
    journal = rehaband.read_log(port=virtual.port)
    assert ["repeated one reading" in entry.text for entry in journal if entry.kind == "fault"] == [True]
    assert (
        sum(entry.minute.awake_s + entry.minute.asleep_s for entry in journal if entry.minute and entry.uptime_s < 70)
        < 65
    )
    assert resets
    assert [entry.bout.reps for entry in journal if entry.bout][-1] >= 18


@pytest.mark.parametrize("gap_s", [0.2, 1])
@pytest.mark.parametrize("at_s", [10, 20.5, 31])
def test_a_short_gap_changes_little(model, shoulder, at_s, gap_s):
    whole = shoulder[0].recording
    kept = (whole.t_s < at_s) | (whole.t_s >= at_s + gap_s)
    cut = replace(whole, t_s=whole.t_s[kept], accel_g=whole.accel_g[kept], gyro_dps=whole.gyro_dps[kept])
    before, after = rehaband.classify(model, [whole, cut])
    assert [(one.label, one.reps) for one in after.bouts] == [("abduction", pytest.approx(before.bouts[0].reps, abs=1))]
    assert after.minutes[0].use_s == pytest.approx(before.minutes[0].use_s, abs=2)
    before, after = rehaband.measure_use([whole, cut])
    assert after.functional_s == pytest.approx(before.functional_s, abs=2)
