"""Other devices' exports: made-up files in each layout, and the real ones where they are at hand."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rehaband
from rehaband import RehabandError
from tests.host.io.samples import (
    ACCEL_G,
    ACCEL_MS2,
    GYRO_DPS,
    GYRO_RADS,
    OURS,
    T_S,
    assert_is_the_movement,
    stamps,
    table,
)


def xyz(pattern, separator=","):
    return separator.join(pattern.format(axis) for axis in "XYZ")


def actigraph(details="at 50 Hz", epoch="00:00:00"):
    return (
        f"--- Data File Created By ActiGraph GT9X ActiLife v6 date format d/M/yyyy {details} ---\n"
        f"Start Time 10:00:00\nStart Date 3/4/2024\nEpoch Period (hh:mm:ss) {epoch}\n-----\n"
    )


ROWS = np.arange(400)
X_IO = f"{xyz('Gyroscope {} (deg/s)')},{xyz('Accelerometer {} (g)')}"
XSENS = f"PacketCounter,SampleTimeFine,{xyz('Acc_{}')},{xyz('Gyr_{}')}"
MT_MANAGER = "// General information:\n//  MT Manager version: 2022\n" + XSENS.replace(",", "\t")
SHIMMER = (
    f'"sep=\t"\nS_Timestamp_Unix_CAL,{xyz("S_Accel_LN_{}_CAL")},{xyz("S_Accel_WR_{}_CAL")},{xyz("S_Gyro_{}_CAL")},\n'
    f"ms,{'m/(s^2),' * 6}{'deg/s,' * 3}"
).replace(",", "\t")
EXPORTS = [
    ("x-IMU3", True, table(f"Timestamp (us),{X_IO}", ROWS * 20_000 + 77_000_123, GYRO_DPS, ACCEL_G)),
    ("NGIMU", True, table(f"Time (s),{X_IO},Barometer (hPa)", T_S, GYRO_DPS, ACCEL_G, 990.5)),
    ("Xsens MT Manager", True, table(MT_MANAGER, ROWS, ROWS * 200 + 5, ACCEL_MS2, GYRO_RADS, separator="\t")),
    (
        "Xsens MT Manager",
        True,
        table(
            f"{MT_MANAGER}\tVelInc_X",
            (ROWS - 99) % 65536,
            "",
            ACCEL_MS2,
            GYRO_RADS,
            ACCEL_MS2[:, 0] / 50,
            separator="\t",
        ),
    ),
    ("Xsens DOT", True, table(f"DeviceTag:,a\n\n{XSENS}", ROWS, (ROWS - 99) * 20_000 % 2**32, ACCEL_MS2, GYRO_DPS)),
    ("Shimmer", True, table(SHIMMER, T_S * 1e3 + 1.7e12, ACCEL_MS2 / 2, ACCEL_MS2, GYRO_DPS, "", separator="\t")),
    ("Axivity", False, table("", T_S + 1.7e9, ACCEL_G)),
    ("Axivity", True, table("", stamps("%Y-%m-%d %H:%M:%S.%f"), ACCEL_G, GYRO_DPS)),
    ("ActiGraph raw", False, actigraph() + table("", ACCEL_G)),
    ("ActiGraph raw", False, actigraph() + table(xyz("Accelerometer {}"), ACCEL_G)),
    (
        "ActiGraph raw",
        False,
        actigraph() + table(f"Timestamp,{xyz('Accelerometer {}')}", stamps("%d/%m/%Y %H:%M:%S.%f"), ACCEL_G),
    ),
    (
        "GENEActiv",
        False,
        "Device Type,GENEActiv \nNotes,\0\0\0\nSensor type,MEMS accelerometer x-axis\n"
        + "\n" * 97
        + table("", stamps("%Y-%m-%d %H:%M:%S:%f"), ACCEL_G, 12, 0, 30.5),
    ),
    ("phyphox", False, table('"Time (s)",' + xyz('"{} (m/s^2)"'), T_S + 0.004, ACCEL_MS2)),
]
NAMES = [name for name, *_ in EXPORTS]


@pytest.mark.parametrize(("name", "has_gyro", "text"), EXPORTS, ids=NAMES)
@pytest.mark.parametrize("resaved", [False, True])
def test_each_format_gives_the_movement(read, tmp_path, caplog, name, has_gyro, text, resaved):
    if resaved:
        text = text.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-16")
    assert_is_the_movement(read(text), gyro=has_gyro)
    assert f"read as {name}" in caplog.text and "--axes" in caplog.text


@pytest.mark.parametrize("line", ["X={:.4f} Y={:.4f} Z={:.4f}", "X= {:.4f}\tY= {:.4f}\tZ= {:.4f}", "counts"])
def test_witilt_text(read, line):
    values = np.rint(ACCEL_G * 256 + 512).astype(int) if line == "counts" else ACCEL_G
    line = "X={} Y={} Z={}" if line == "counts" else line
    text = "WiTilt v2.5\r\n" + "".join(line.format(*row) + "\r\n" for row in values)
    assert_is_the_movement(read(text, rate_hz=50), gyro=False, within=0.002)
    with pytest.raises(RehabandError, match="--rate"):
        read(text)


def test_lost_xsens_packets_are_a_gap(read):
    kept = np.r_[:100, 150:400]
    text = table(MT_MANAGER, ROWS[kept], "", ACCEL_MS2[kept], GYRO_RADS[kept], separator="\t")
    assert read(text, rate_hz=50).t_s == pytest.approx(T_S[kept])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (actigraph("", "00:01:00") + table("", ROWS, ROWS, ROWS, 0), "activity counts"),
        (table(f"DeviceTag:,a\nSampleTimeFine,{xyz('FreeAcc_{}')}", ROWS * 20_000, GYRO_RADS), "without gravity"),
        (table(MT_MANAGER, ROWS, "", ACCEL_MS2, GYRO_RADS, separator="\t"), "no sample rate"),
        (table("", T_S + 1.7e9, ACCEL_MS2), r"--accel-unit m/s\^2"),
        (table("", T_S + 1.7e9, ACCEL_G, GYRO_RADS), "--gyro-unit"),
        (b"PK\x03\x04 and so on", "zip archive"),
    ],
    ids=range(6),
)
def test_refusals_name_their_cause(read, content, cause):
    with pytest.raises(RehabandError, match=cause):
        read(content)


JUNK = st.binary(max_size=6) | st.sampled_from([b'"', b"\n", b",", b";", b"-", b":", b"1e29", b"nan", b"9" * 30, b" "])


@settings(max_examples=200)
@given(
    text=st.sampled_from([OURS, *(text for *_, text in EXPORTS)]),
    damage=st.lists(st.tuples(st.integers(0, 900), st.integers(0, 40), JUNK), max_size=3),
    end=st.integers(0, 2000),
)
def test_any_damage_gives_a_result_or_a_clean_error(tmp_path, text, damage, end):
    data = text.encode()[: 2000 - end]
    for at, length, junk in damage:
        data = data[:at] + junk + data[at + length :]
    check_is_handled(tmp_path / "a.csv", data)


@given(data=st.binary(max_size=200), start=st.sampled_from([b"", b"\xff\xfe", b"\x1f\x8b", b"t_s,ax_g,ay_g,az_g\n"]))
def test_any_bytes_give_a_result_or_a_clean_error(tmp_path, data, start):
    check_is_handled(tmp_path / "a.csv", start + data)


def check_is_handled(path, data):
    path.write_bytes(data)
    try:
        assert len(rehaband.read_recording(path).t_s) == rehaband.inspect_recording(path).samples
    except RehabandError as error:
        assert path.name in str(error)


@pytest.mark.parametrize(
    ("file", "rate_hz", "accel_g", "gyro_dps"),
    [
        ("ximu3_Inertial.csv", 49.9, (-0.0034, -0.0050, 0.9975), (0.032, 0.119, 0.027)),
        ("ngimu_sensors.csv", 49.9, (0.0231, 0.0089, 1.0), (-4.379, -0.260, -0.002)),
        ("xsens_mtw_mtmanager.txt", 100, (0.9821, -0.0544, -0.1536), (-0.137, -0.169, -0.119)),
        ("shimmer3_consensys.csv", 51.2, (-0.4008, 0.8587, -0.1653), (0.137, 1.878, -0.183)),
        ("axivity_ax3_unix_time.csv", 99.2, (0.3281, 0.9844, 0.2031), None),
        ("axivity_ax6_formatted_time.csv", 99.1, (0.0073, 0.0713, 0.0088), (0.275, -0.504, 15.770)),
        ("actigraph_raw_timestamped.csv", 40, (-0.009, -0.053, -0.988), None),
        ("actigraph_raw_no_timestamp.csv", 40, (-0.009, -0.053, -0.988), None),
        ("geneactiv.csv", 50, (-0.4264, 0.7279, 0.5089), None),
        ("phyphox_Accelerometer.csv", 100.7, (-0.0490, 0.1741, 0.9636), (7.529, 7.250, 4.544)),
    ],
)
def test_real_exports(data, file, rate_hz, accel_g, gyro_dps):
    path = data / "vendor-exports" / file
    recording = rehaband.read_recording(path)
    assert recording.accel_g[0] == pytest.approx(accel_g, abs=6e-5)
    assert (
        recording.gyro_dps is None if gyro_dps is None else recording.gyro_dps[0] == pytest.approx(gyro_dps, abs=6e-4)
    )
    assert rehaband.inspect_recording(path).rate_hz == pytest.approx(rate_hz, abs=0.06)


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        ("actigraph_epoch_counts_not_raw.csv", "activity counts"),
        ("xsens_dot_quaternion_freeacc.csv", "without gravity"),
    ],
)
def test_real_exports_that_are_refused(data, file, cause):
    with pytest.raises(RehabandError, match=cause):
        rehaband.read_recording(data / "vendor-exports" / file)
