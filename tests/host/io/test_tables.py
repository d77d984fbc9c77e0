"""Any table: columns, units and axes."""

import numpy as np
import pytest

from rehaband import Layout, RehabandError
from tests.host.io.samples import ACCEL_G, ACCEL_MS2, GYRO_DPS, GYRO_RADS, OURS, T_S, assert_is_the_movement, table


def header(time, accel, gyro, separator=","):
    return separator.join([time, *(name.format(axis) for name in (accel, gyro) for axis in "xyz")])


PLAIN = header("time", "a{}", "g{}")
SWAYING = np.column_stack([np.sin(5 * T_S), np.cos(7 * T_S), np.sin(3 * T_S)]) * 0.9  # about 1, with no gravity


@pytest.mark.parametrize(
    "text",
    [
        table(header("Time [ms]", "Acc {} [m/s²]", "Gyro {} [°/s]"), T_S * 1000, ACCEL_MS2, GYRO_DPS),
        table(header("time_us", "accel_{}_mg", "gyro_{}_rad_s"), T_S * 1e6, ACCEL_G * 1000, GYRO_RADS),
        table(header("timestamp", "{}Acc", "{}Gyro"), T_S * 1000 + 31, ACCEL_MS2, GYRO_RADS),
        table(header("seconds_elapsed", "accelerometer.{}", "rotationRate.{}"), T_S, ACCEL_G, GYRO_RADS),
        table(header("%time", "linear_acceleration.{}", "angular_velocity.{}"), T_S * 1e9, ACCEL_MS2, GYRO_RADS),
        table(header("elapsed (s)", "{}-axis (g)", "{}-axis (deg/s)"), T_S, ACCEL_G, GYRO_DPS),
        table(PLAIN.upper(), T_S, ACCEL_G * 1000, GYRO_DPS),
        table(f"Visit 2, 3, 4, 5\n\n{PLAIN}\nms,m/s2,m/s2,m/s2,dps,dps,dps", T_S * 1000, ACCEL_MS2, GYRO_DPS),
        table("gz,gy,gx,T (C),az,ay,ax,t", GYRO_DPS[:, ::-1], T_S + 20, ACCEL_G[:, ::-1], T_S),
        table("# " + header("t", "a{}", "w{}", "  "), T_S, ACCEL_G, GYRO_DPS, separator="   "),
        table(PLAIN + ",free_ax,free_ay,free_az,x,y,z", T_S, ACCEL_G, GYRO_DPS, SWAYING, SWAYING),
    ],
    ids=range(11),
)
def test_usual_names_and_units(read, text):
    assert_is_the_movement(read(text))


def test_what_was_assumed_is_said_and_our_own_format_is_silent(read, caplog):
    read(OURS)
    assert not caplog.text
    read(table(PLAIN, T_S * 1000, ACCEL_MS2, GYRO_RADS))
    for unit in ("ms", "m/s^2", "rad/s"):
        assert f"in {unit} (assumed from the values)" in caplog.text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table(PLAIN, np.arange(400), ACCEL_G, GYRO_DPS), "unit of the time: it rises by 1 a row"),
        (table(header("time (us)", "a{}", "g{}"), T_S, ACCEL_G, GYRO_DPS), "unit of the time"),
        (table(PLAIN, T_S, ACCEL_G * 4096, GYRO_DPS), "unit of the acceleration"),
        (table(PLAIN, T_S, SWAYING, GYRO_DPS), "unit of the acceleration"),
        (table(header("t", "a{} (counts)", "g{}"), T_S, ACCEL_G * 1024, GYRO_DPS), "it is in 'counts'"),
        (table(header("t", "a{} (g)", "g{}"), T_S, ACCEL_MS2, GYRO_DPS), r"give --accel-unit m/s\^2"),
        (table(header("t", "a{} (m/s2)", "g{}"), T_S, SWAYING, GYRO_DPS), "gravity was taken out"),
        (table(header("t", "userAcceleration.{}", "g{}"), T_S, SWAYING, GYRO_DPS), "without gravity"),
        (table(PLAIN, T_S, ACCEL_G * 0 + 0.58, GYRO_RADS), "unit of the angular rate"),
        (table(PLAIN, T_S, ACCEL_G, GYRO_DPS * 16.4), "unit of the angular rate"),
        (table(header("t", "a{}", "g{} (deg/s)"), T_S, ACCEL_G, GYRO_RADS), "times the turning"),
        (table("t,ax (g),ay (mg),az (g)", T_S, ACCEL_G), "different units"),
        (table("t,ax (g),ay (g),az (g)\ns,mg,mg,mg", T_S, ACCEL_G), "by the row below"),
        (table(header("t", "wrist_acc_{}", "ankle_acc_{}"), T_S, ACCEL_G, ACCEL_G), "more than one set"),
        (table("t,ax,ay,az,gx,gy", T_S, ACCEL_G, GYRO_DPS[:, :2]), "fewer than three axes"),
        (table("t,sensor,x,y,z", T_S, ["acc", "gyro"] * 200, ACCEL_G), "several sensors"),
        (table("ax,ay,az", ACCEL_G), "--rate"),
        (table("", T_S, ACCEL_G), "no header.*--columns"),
    ],
    ids=range(18),
)
def test_doubt_is_refused(read, text, cause):
    with pytest.raises(RehabandError, match=cause):
        read(text)


def test_options_state_everything(read):
    turned = [1, 0, 2]
    accel, gyro = ACCEL_G[:, turned] * [-1, 1, 1] * 4096, GYRO_DPS[:, turned] * [-1, 1, 1] * 16.4
    columns = {"ax": "-B", "ay": "-C", "az": "-d", "gx": 5, "gy": 6, "gz": "7"}
    text = table("A,B,C,D,E,F,G", np.arange(400) * 655.36, -accel, gyro)
    stated = {"accel_unit": "4096/g", "gyro_unit": "16.4/dps", "axes": "y,-x,z"}
    assert_is_the_movement(read(text, columns=columns, rate_hz=50, **stated))
    assert_is_the_movement(read(text, columns=columns | {"t": "A"}, time_unit="32768/s", **stated))
    with pytest.raises(RehabandError, match=r"has no column 'Q'\. Its columns are A, B"):
        read(text, columns=columns | {"t": "Q"})


def test_a_stated_unit_overrides_the_header_with_a_note(read, caplog):
    assert_is_the_movement(read(table("t_s,ax_g,ay_g,az_g", T_S, ACCEL_MS2), accel_unit="m/s2"), gyro=False)
    assert "the header gives the acceleration in g" in caplog.text


def test_a_sensor_can_be_left_out(read):
    assert read(table(PLAIN, T_S, ACCEL_G, GYRO_DPS * 16.4), columns={"gx": "none"}).gyro_dps is None


@pytest.mark.parametrize(
    ("name", "value", "field_ut"), [("mag_{} (gauss)", 0.3, 30), ("m{}", 30, 30), ("m{}", 0.6, None)]
)
def test_the_magnetometer_is_kept_if_its_unit_is_known(read, name, value, field_ut):
    recording = read(table(header("t", "a{}", name), T_S, ACCEL_G, np.full((400, 3), value)))
    assert recording.field_ut is None if field_ut is None else recording.field_ut == pytest.approx(field_ut)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"axes": "y,x,z"}, "mirror image"),
        ({"axes": "x,x,z"}, "each of x, y and z once"),
        ({"accel_unit": "rad/s"}, "--accel-unit"),
        ({"gyro_unit": "0/dps"}, "--gyro-unit"),
        ({"rate_hz": float("nan")}, "--rate"),
        ({"date_order": "dym"}, "--date-order"),
        ({"encoding": "klingon"}, "--encoding"),
        ({"columns": {"q": 1}}, "--columns"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(RehabandError, match=cause):
        Layout(**options)
