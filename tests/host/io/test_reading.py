import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rehaband
from rehaband import RehabandError
from rehaband._io.stream import to_streams
from tests.support import synthetic

CLEAN = "t_s,ax_g,ay_g,az_g,gx_dps,gy_dps,gz_dps,label\n0.0,0.1,-0.2,0.9,1.5,2,3,élan\n0.02,0.2,-0.1,1.0,4,5,6,élan\n"


def read(tmp_path, content):
    path = tmp_path / "recording.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return rehaband.read_recording(path)


@pytest.mark.parametrize(
    "saved",
    [
        gzip.compress(CLEAN.encode(), mtime=0),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("t_s,ax_g", '"T_S","AX_G"'),
        "Session 4\n\n" + CLEAN.replace("élan\n", "élan\n,,,,,,,\n\n"),
        CLEAN + "0.04,0.3,",
    ],
    ids=range(13),
)
def test_files_as_people_save_them(tmp_path, saved):
    recording = read(tmp_path, saved)
    assert recording.t_s.tolist() == [0, 0.02]
    assert recording.accel_g.tolist() == [[0.1, -0.2, 0.9], [0.2, -0.1, 1]]
    assert recording.gyro_dps.tolist() == [[1.5, 2, 3], [4, 5, 6]]
    assert recording.labels.tolist() == ["élan"] * 2


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "has no column t_s"),
        (CLEAN.replace("gx_dps", "gx"), "lacks gx_dps"),
        (CLEAN.replace("-0.1", "oops"), "line 3, column ay_g: 'oops'"),
        (CLEAN.replace("-0.1", "inf"), "line 3, column ay_g"),
        (CLEAN.replace("-0.1", "-0,1"), "line 3: 9 cells under 8"),
        (CLEAN.replace("label", "ax_g"), "two columns named ax_g"),
        (CLEAN.replace("label", "mx_uT"), "lacks my_uT, mz_uT"),
        (CLEAN.splitlines()[0], "fewer than two"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "damaged or unfinished gzip"),
    ],
    ids=range(9),
)
def test_bad_recordings(tmp_path, content, cause):
    with pytest.raises(RehabandError, match=cause):
        read(tmp_path, content)


@given(at=st.integers(0, len(CLEAN)), junk=st.binary(max_size=8))
def test_any_damage_gives_a_recording_or_a_clean_error(tmp_path, at, junk):
    try:
        recording = read(tmp_path, CLEAN.encode()[:at] + junk + CLEAN.encode()[at + 1 :])
    except RehabandError as error:
        assert "recording.csv" in str(error)
    else:
        assert np.isfinite(recording.accel_g).all()


def test_a_saved_recording_reads_back(tmp_path):
    recording = synthetic.recording(1, seconds=1)
    recording.pixels_c[1::2] = np.nan
    recording.save(tmp_path / "a.csv")
    again = rehaband.read_recording(tmp_path / "a.csv")
    for name in ("t_s", "accel_g", "gyro_dps", "field_ut", "pixels_c"):
        assert getattr(again, name) == pytest.approx(getattr(recording, name), abs=1e-6, nan_ok=True)
    pixels = to_streams(again, uses_thermal=True)[0].pixels
    assert (pixels[1::2] == pixels[::2]).all()


@pytest.mark.parametrize("rate_hz", [20, 50, 95.24, 400])
def test_any_rate_becomes_50_hz(rate_hz):
    t_s = np.arange(int(10 * rate_hz)) / rate_hz
    wave = np.outer(np.sin(2 * np.pi * t_s), [1, 1, 1])
    (stream,) = to_streams(rehaband.Recording(t_s=t_s + 1.7e9, accel_g=wave, gyro_dps=wave * 3000))
    expected = np.sin(2 * np.pi * np.arange(len(stream)) / 50)
    assert stream.imu[1:-1, 0] / 4096 == pytest.approx(expected[1:-1], abs=0.015)
    assert (stream.imu[:, 3].min(), stream.imu[:, 3].max()) == (-32768, 32767)


def test_what_would_alias_is_filtered_out():
    t_s = np.arange(4000) / 400
    hum = np.outer(np.sin(2 * np.pi * 49 * t_s), [1, 1, 1])
    assert np.abs(to_streams(rehaband.Recording(t_s=t_s, accel_g=hum, gyro_dps=hum))[0].imu[1:-1, 0]).max() < 200


def test_times_in_milliseconds_are_refused():
    with pytest.raises(RehabandError, match="t_s is in seconds"):
        to_streams(synthetic.still(100, rate_hz=0.05))


def test_an_index_that_has_been_through_a_spreadsheet(tmp_path):
    (tmp_path / "raw").mkdir()
    (tmp_path / "raw" / "a.csv").write_text(CLEAN, encoding="utf-8")
    index = "File;Subject;Side;Label\r\nraw\\a.csv;01;R; élévation \r\nraw/a.csv;2;;OTHER\r\n;;;\r\n"
    (tmp_path / "index.csv").write_bytes(index.encode("cp1252"))
    rows = [(entry.subject, entry.recording.side, entry.label) for entry in rehaband.read_dataset(tmp_path)]
    assert rows == [("01", "right", "élévation"), ("2", "left", "other")]


@pytest.mark.parametrize(
    ("index", "cause"),
    [
        ("file,side,label\na.csv,up,x\n", "line 2: the side is 'up'"),
        ("file,label\nb.csv,x\n", "line 2: there is no file 'b.csv'"),
        ("file,label\n", "lists no recordings"),
        ("file,subject\na.csv,1\n", "has no column label"),
    ],
)
def test_bad_indexes(tmp_path, index, cause):
    (tmp_path / "a.csv").write_text(CLEAN, encoding="utf-8")
    (tmp_path / "index.csv").write_text(index)
    with pytest.raises(RehabandError, match=cause):
        rehaband.read_dataset(tmp_path)
