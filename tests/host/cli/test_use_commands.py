"""`measure use` and `measure progress`."""

from pathlib import Path

import pytest

from tests.support import forearm

COMMANDS = pytest.mark.parametrize("command", ["use", "progress"])


@pytest.fixture
def files(cli):
    names = ["rest $a$.csv", "small.csv", "large.csv"]
    for name, size in zip(names, (0, 40, 80), strict=True):
        forearm.recording(forearm.lifts(size)[:1500]).save(name)
    return names


def test_use_prints_a_table_or_json(cli, files):
    header, rest, *_ = cli("measure", "use", *files).out.splitlines()
    assert "functional use" in header
    assert rest.split()[2:4] == ["0.5", "0%"]
    found = cli("measure", "use", *files, "--side", "right", "--json").json["recordings"]
    assert [(one["file"], round(one["functional_share"])) for one in found] == list(zip(files, (0, 1, 1), strict=True))


def test_progress_prints_days_and_their_averages(cli, files):
    lines = cli("measure", "progress", *files).out.splitlines()
    assert lines[1].split()[-3:] == ["0", "-", "-"]
    assert [line.split()[:2] for line in lines[-2:]] == [["1", "2"], ["3", "3"]]
    found = cli("measure", "progress", *files, "--days", 4, "--json").json
    rest, small, large = (one["score"] for one in found["recordings"])
    assert rest is None
    assert [period["score"] for period in found["averages"]] == [pytest.approx((small + large) / 2)]
    assert len(found["edges_cm"]) == len(found["recordings"][0]["histogram"])


@COMMANDS
@pytest.mark.parametrize("count", [1, 3])
def test_a_plot_is_drawn_even_of_rest(cli, files, command, count):
    assert cli("measure", command, *files[:count], "--plot", "plot.svg").code == 0
    assert "<svg" in Path("plot.svg").read_text(encoding="utf-8")


@COMMANDS
def test_a_plot_never_overwrites_an_input(cli, files, command):
    Path("index.csv").write_text("file,label\nsmall.csv,\n", encoding="utf-8")
    Path("plot.png").symlink_to("small.csv")
    before = Path("small.csv").read_bytes()
    for given in ("small.csv", "."):
        result = cli("measure", command, given, "--plot", "plot.png")
        assert (result.code, "one of the inputs" in result.err) == (2, True)
    assert Path("small.csv").read_bytes() == before


@COMMANDS
def test_two_samples_are_enough(cli, command):
    Path("two.csv").write_text("t_s,ax_g,ay_g,az_g\n0,0,0,0\n0.02,0,0,0\n", encoding="utf-8")
    assert cli("measure", command, "two.csv", "--json").json["recordings"][0]["duration_s"] == 0.04


@COMMANDS
def test_help_has_an_example(cli, command):
    assert f"Example: rehaband measure {command}" in cli("measure", command, "--help").out
