"""convert, inspect, and the options that every command shares."""

from pathlib import Path

import numpy as np
import pytest

import rehaband
from rehaband._cli.layout import with_layout_options
from tests.host.io.samples import ACCEL_G, ACCEL_MS2, GYRO_DPS, GYRO_RADS, OURS, T_S, assert_is_the_movement, table

STATED = ("--columns", "ax=1,ay=2,az=3", "--columns", "gx=4,gy=5,gz=6", "--rate", 50, "--gyro-unit", "rad/s")


def test_convert_joins_files(cli):
    Path("a.txt").write_text(table("time,ax,ay,az", T_S, ACCEL_MS2))
    Path("b.txt").write_text(table("time,gx (rad/s),gy (rad/s),gz (rad/s)", T_S, GYRO_RADS))
    result = cli("convert", "b.txt", "a.txt", "-o", "out.csv", "--json")
    assert (result.code, result.json["samples"], result.json["rate_hz"]) == (0, 400, 50)
    assert "joined by time" in result.err
    assert_is_the_movement(rehaband.read_recording("out.csv"))
    assert cli("convert", "a.txt", "--join", "b.txt").out == Path("out.csv").read_text()


def test_the_options_reach_the_reader_and_end_with_the_command(cli):
    Path("ours.csv").write_text(OURS)
    Path("bare.csv").write_text(table("", ACCEL_MS2, GYRO_RADS))
    bare = cli("measure", "orientation", "bare.csv", *STATED, "--json").json["recordings"][0]
    ours = cli("measure", "orientation", "ours.csv", "--json")
    assert bare["qx"] == pytest.approx(ours.json["recordings"][0]["qx"], abs=1e-3)
    assert ours.err == ""


def test_only_commands_that_take_recordings_get_the_options(cli):
    def export(model: Path) -> None: ...

    assert with_layout_options(export) is export
    for command in ("train", "classify", "convert", "inspect"):
        text = cli(command, "--help").out
        assert "--accel-unit" in text and f"Example: rehaband {command}" in text


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("convert", "acc.csv", "-o", "acc.csv"), "one of the inputs"),
        (("convert", "acc.csv", "-o", "gyro.csv"), "one of the inputs"),
        (("measure", "orientation", "acc.csv", "-o", "gyro.csv"), "one of the inputs"),
        (("convert", "acc.csv", "--json"), "-o FILE"),
        (("convert", "acc.csv", "--columns", "ax"), "Write pairs"),
        (("convert", "bad.csv", "-o", "new.csv"), "line 402, column ax_g"),
        (("inspect", "acc.csv", "--plot", "new.doc"), ".png"),
        (("inspect", "missing.csv"), "There is no recording"),
        (("inspect", "."), "is a folder"),
        (("measure", "orientation", "acc.csv", "--columns", "gx=none"), "has no gyroscope"),
    ],
)
def test_bad_input_changes_no_file(cli, small_blocks, arguments, cause):
    small_blocks()
    files = {
        "acc.csv": table("time,x,y,z", T_S, ACCEL_G),
        "gyro.csv": table("time,x,y,z", T_S, GYRO_DPS),
        "bad.csv": OURS + "9,oops,0,0,0,0,0\n",
    }
    for name, text in files.items():
        Path(name).write_text(text)
    result = cli(*arguments)
    assert result.code == 2 and cause in result.err.splitlines()[-1]
    assert {path.name: path.read_text() for path in Path().iterdir()} == files


def test_inspect(cli, small_blocks):
    small_blocks()
    kept = np.r_[:100, 150:400]
    gyro = np.clip(GYRO_DPS * 3, -400, 250)
    Path("a.csv").write_text(table(OURS.split()[0], T_S[kept], ACCEL_G[kept], gyro[kept]))
    found = cli("inspect", "a.csv", "--json", "--plot", "a.png").json
    assert (found["format"], found["rate_hz"], found["duration_s"]) == ("Rehaband recording", 50, 7.98)
    assert found["gaps"] == [{"start_s": 1.98, "end_s": 3.0}]
    assert found["clipped"] == {"gx": (gyro[kept] == 250).sum()}
    assert found["units"] == {"time": "s", "acceleration": "g", "angular rate": "deg/s"}
    assert found["has_gravity"] and Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert "1, 1.02 s missing: 1.98 to 3.00 s" in cli("inspect", "a.csv").out


def test_inspect_finds_what_our_header_hides(cli):
    Path("a.csv").write_text(table(OURS.split()[0], T_S, ACCEL_G, GYRO_RADS))
    assert "check its unit" in cli("inspect", "a.csv").out
    Path("a.csv").write_text(table("t_s,ax_g,ay_g,az_g", T_S, ACCEL_G - ACCEL_G.mean(axis=0)))
    found = cli("inspect", "a.csv", "--json").json
    assert not found["has_gravity"] and "no gyroscope" in found["oddities"][0]
