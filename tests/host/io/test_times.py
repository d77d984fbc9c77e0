"""Clocks of every kind, and sensors joined by them."""

import numpy as np
import pytest

import rehaband
from rehaband import RehabandError
from rehaband._io.dataset import gather_recordings
from tests.host.io.samples import ACCEL_G, ACCEL_MS2, GYRO_DPS, GYRO_RADS, T_S, assert_is_the_movement, stamps, table

HEADER = "time,ax,ay,az"
ROWS = np.arange(400)
SLASHED = "%d/%m/%Y %H:%M:%S.%f"


@pytest.mark.parametrize(
    "times",
    [
        T_S + 1711360800.5,
        ROWS * 20 + 1711360800123,
        ROWS * 20_000 + 1711360800123456,
        ROWS * 20_000_000 + 1711360800123456789,
        [f"{45376.5 + seconds / 86400:.12f}" for seconds in T_S],
        [f'"{milliseconds:,}.0"' for milliseconds in ROWS * 20 + 5000],
        stamps("%Y-%m-%dT%H:%M:%S.%f000000Z"),
        stamps("%d.%m.%Y %H:%M:%S.%f", "2024-12-31 23:59:57"),
        stamps("%m/%d/%y %I:%M:%S.%f %p", "2024-03-25 11:59:57"),
        stamps("%d-%b-%Y %H:%M:%S.%f"),
        stamps(SLASHED, "2024-03-04 23:59:57"),
        stamps("%m/%d/%Y %H:%M:%S.%f", "2024-03-04 23:59:57"),
        stamps("%H:%M:%S.%f", "2024-03-04 23:59:57"),
        stamps("%M:%S.%f", "2024-03-04 10:59:57"),
        # The night on which London's clocks go back.
        stamps("%F %T.%f+01:00", "2026-10-25 01:59:56")[:200] + stamps("%F %T.%f+00:00", "2026-10-25 01:00:00")[:200],
    ],
    ids=range(15),
)
def test_clocks(read, small_blocks, times):
    small_blocks()
    assert_is_the_movement(read(table(HEADER, times, ACCEL_G)), gyro=False)


def test_a_date_and_a_time_in_two_columns(read):
    t_s = T_S + (ROWS >= 200) * 36 * 3600
    text = table("Date," + HEADER, stamps("%F", t_s=t_s), stamps("%T.%f", t_s=t_s), ACCEL_G)
    assert read(text).t_s == pytest.approx(t_s)


def test_the_order_of_day_and_month_is_never_guessed(read, tmp_path, caplog):
    text = table(HEADER, stamps(SLASHED, "2024-04-03 10:00"), ACCEL_G)
    assert_is_the_movement(read(text), gyro=False)
    assert "03/04/2024 may have the day or the month first" in caplog.text
    path = tmp_path / "recording.csv"
    assert rehaband.inspect_recording(path).start is None
    assert rehaband.inspect_recording(path, layout=rehaband.Layout(date_order="mdy")).start.startswith("2024-03-04T10")

    t_s = T_S + (ROWS >= 200) * 86400
    text = table(HEADER, stamps(SLASHED, "2024-04-03 10:00", t_s), ACCEL_G)
    with pytest.raises(RehabandError, match=r"line 202, column time: .* --date-order"):
        read(text)
    assert read(text, date_order="dmy").t_s == pytest.approx(t_s)


def test_origins(read):
    assert read(table("t_s,ax_g,ay_g,az_g", T_S + 500, ACCEL_G)).t_s[0] == 500
    assert read(table(HEADER, stamps("%F %T.%fZ"), ACCEL_G), keep_clock=True).t_s[0] == 1711360800


@pytest.mark.parametrize("rows_a_stamp", [5, 50])
def test_rows_that_share_a_stamp_are_spread(read, small_blocks, caplog, rows_a_stamp):
    small_blocks()
    milliseconds = (ROWS + 3) // rows_a_stamp * rows_a_stamp * 20
    assert np.diff(read(table("time_ms,ax,ay,az", milliseconds, ACCEL_G)).t_s) == pytest.approx(0.02)
    assert "spaced evenly, at 50 Hz" in caplog.text


def test_stamps_that_a_spreadsheet_cut_to_the_minute(read):
    t_s = np.arange(2400) / 10
    recording = read(table(HEADER, stamps("%d/%m/%Y %H:%M", t_s=t_s), np.tile(ACCEL_G, (6, 1))))
    assert recording.t_s == pytest.approx(t_s)


def test_drift_holes_and_a_clock_set_back(read, tmp_path, caplog):
    t_s = ROWS / 49.5 + (ROWS >= 100) * 36 * 3600 - (ROWS >= 300) * 1e7 + 1.7e9
    read(table(HEADER, t_s, ACCEL_G))
    found = rehaband.inspect_recording(tmp_path / "recording.csv")
    assert (found.rate_hz, found.gap_count, found.backward_steps) == (pytest.approx(49.5, abs=0.001), 2, 1)
    assert "steps backwards in 1 place" in caplog.text


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        (T_S[::-1], "Sort the rows"),
        (["1.71136E+09"] * 400, "hardly advances"),
        (stamps("%H:%M"), "hours and minutes"),
        (stamps("%F"), "no times of day"),
        ([*stamps(SLASHED)[:399], "31/02/2024 10:00:00"], "line 401, column time: '31/02/2024 10:00:00' is not a date"),
        ([*stamps(SLASHED)[:399], "soon"], "line 401, column time: 'soon' is not a date"),
    ],
    ids=range(6),
)
def test_clocks_that_are_refused(read, times, cause):
    with pytest.raises(RehabandError, match=cause):
        read(table(HEADER, times, ACCEL_G))


def write_sensors(folder, accel_rows=ROWS, gyro_rows=ROWS, gyro_shift_s=0.0):
    paths = folder / "Accelerometer.csv", folder / "Gyroscope.csv"
    paths[0].write_text(table("Time (s),X (m/s^2),Y (m/s^2),Z (m/s^2)", T_S[accel_rows] + 9, ACCEL_MS2[accel_rows]))
    gyro_ms = (T_S[gyro_rows] + 9 + gyro_shift_s) * 1000
    paths[1].write_text(table("Time (ms),X (rad/s),Y (rad/s),Z (rad/s)", gyro_ms, GYRO_RADS[gyro_rows]))
    return paths


@pytest.mark.parametrize("slower", ["accel_rows", "gyro_rows"])
def test_files_are_joined_at_the_faster_rate(tmp_path, small_blocks, slower):
    small_blocks()
    paths = write_sensors(tmp_path, **{slower: np.r_[0:400:2, 399]})
    for named in (paths, paths[:1], paths[1:]):
        (recording,) = gather_recordings(named, None)
        assert_is_the_movement(recording, within=1e-3)


def test_nothing_is_made_up_where_a_sensor_was_off(tmp_path, small_blocks):
    small_blocks()
    recording = rehaband.read_recording(write_sensors(tmp_path, gyro_rows=np.r_[:100, 200:300])[0])
    assert recording.t_s == pytest.approx(T_S[np.r_[:100, 200:302]])


def test_files_that_cannot_be_joined(tmp_path):
    accel, gyro = write_sensors(tmp_path, gyro_shift_s=100)
    with pytest.raises(RehabandError, match="share no stretch of time"):
        rehaband.read_recording(accel)
    with pytest.raises(RehabandError, match="acceleration a second time"):
        rehaband.read_recording(accel, layout=rehaband.Layout(join=[accel]))
    with pytest.raises(RehabandError, match="a column 'typo'"):
        rehaband.read_recording(accel, layout=rehaband.Layout(join=[gyro], columns={"t": "typo"}))
    write_sensors(tmp_path, gyro_rows=np.r_[200:400, :200])
    with pytest.raises(RehabandError, match="time goes back"):
        rehaband.read_recording(accel)


def test_sensors_that_fill_different_rows(read):
    is_even = (ROWS % 2 == 0)[:, None]
    text = table(
        HEADER + ",gx_dps,gy_dps,gz_dps", T_S, np.where(is_even, ACCEL_G, np.nan), np.where(is_even, np.nan, GYRO_DPS)
    )
    recording = read(text)
    assert recording.t_s == pytest.approx(T_S[::2])
    assert recording.gyro_dps[1:] == pytest.approx(GYRO_DPS[2::2], abs=0.1)
