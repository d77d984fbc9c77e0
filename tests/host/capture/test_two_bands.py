"""Two bands on one clock, and recordings with no protocol."""

import json
import threading
from contextlib import ExitStack, closing, contextmanager

import numpy as np
import pytest
from scipy.optimize import linprog

import rehaband
from rehaband._capture import virtual as virtual_bands
from rehaband._capture.alignment import ClockAlignment, envelope_slope
from rehaband._capture.folder import DatasetFolder, Take
from rehaband._capture.frames import BandDecoder
from rehaband._capture.placements import BandSetup, Place
from rehaband._capture.protocol import load_protocol
from rehaband._io.dataset import gather_entries
from rehaband._io.index import read_index
from rehaband._simulation.band.port import TerminalPort
from tests.evaluation.figures import alignment
from tests.host.capture.streams import band_stream, frame

TWO = ("--port", "virtual", "--port", "virtual")


def rows_of(folder, *columns):
    return [tuple(row.cells[name] for name in columns) for row in read_index(folder / "index.csv")]


def test_the_envelope_is_the_linear_programs():
    random = np.random.default_rng(0)
    for count in (2, 3, 10, 200):
        x = np.sort(random.uniform(0, 60, count))
        y = 1.01 * x + random.exponential(0.05, count)
        best = linprog([-x.mean(), -1], np.column_stack([x, np.ones(count)]), y, bounds=(None, None))
        assert envelope_slope(x, y) == pytest.approx(best.x[0])


@pytest.mark.parametrize("link", [name for name in alignment.LINKS if name.startswith("USB")])
def test_clocks_agree_within_half_a_sample(link):
    assert alignment.modelled(600, alignment.LINKS[link], 5).max() < 10


def test_a_replay_that_keeps_no_time_is_not_squeezed():
    clock, t_s = ClockAlignment(), np.arange(1000) / 50
    for band_s in t_s[19::20]:
        clock.add_arrival(band_s, band_s / 30)
    assert np.diff(clock.to_host(t_s)) == pytest.approx(0.02) and clock.is_erratic


def test_a_restart_is_known_even_if_its_first_notice_is_lost():
    decoder, lines = BandDecoder(), band_stream(10)[0]
    decoder.feed(b"".join([*lines, frame(0, 18, json.dumps({"calibration": "", "since": 13}).encode())]))
    assert max(decoder.restarts_s) == pytest.approx(13 * 0.4 - 0.01)


def test_virtual_bands_are_aligned(tmp_path, micropython):
    one, other = map(alignment.told_error, alignment.virtual_files(tmp_path, seconds=12, placement="shank"))
    assert len(one[0]) - len(other[0]) in range(11, 15)  # their rates do differ, by 2.1 %
    assert alignment.worst_ms(one, other) < 5 and np.ptp(one[0]) == pytest.approx(12, abs=0.05)
    assert rows_of(tmp_path, "side", "placement", "label") == [("left", "shank", ""), ("right", "shank", "")]
    with pytest.raises(rehaband.RehabandError, match="No recording is from a wrist"):
        rehaband.train(tmp_path)


def test_a_nearly_true_imu_is_not_timed_by_when_it_is_polled(tmp_path, micropython, monkeypatch):
    monkeypatch.setattr(virtual_bands, "_CLOCK_ERRORS", (-0.0003, 0.0003))
    assert alignment.worst_ms(*map(alignment.told_error, alignment.virtual_files(tmp_path, seconds=20))) < 5


def test_a_protocol_on_two_bands_adds_to_a_folder_of_one(cli, tmp_path, protocol, micropython):
    folder = tmp_path / "data"
    cli("record", protocol, "-o", folder, "--rounds", 1, "--port", "virtual")
    before = {file: file.read_bytes() for file in folder.glob("s01*")}
    assert "placement" not in (folder / "index.csv").read_text()
    ran = cli("record", protocol, "-o", folder, "--rounds", 1, *TWO, "--json")
    assert (ran.code, len(ran.json["files"])) == (0, 6)
    assert before == {file: file.read_bytes() for file in before}

    entries = rehaband.read_dataset(folder)
    assert [entry.placement for entry in entries] == [""] * 3 + ["wrist", "upper-arm"] * 3
    for wrist, upper in zip(entries[3::2], entries[4::2], strict=True):
        turns = [np.cumsum(np.linalg.norm(one.recording.gyro_dps, axis=1)) for one in (wrist, upper)]
        halves_s = [np.interp(t[-1] / 2, t, one.recording.t_s) for t, one in zip(turns, (wrist, upper), strict=True)]
        assert abs(halves_s[0] - halves_s[1]) < 0.03 and wrist.label == upper.label in upper.recording.labels
    assert [entry.placement for entry in gather_entries(folder)] == [""] * 3 + ["wrist"] * 3

    again, trial = DatasetFolder(folder, "s01", ()), load_protocol(protocol).trials(1, 0)[0]
    assert again.has(trial, [Place("left", "wrist"), Place("left", "upper-arm")])
    assert again.has(trial, [Place("left", "wrist")])
    assert not again.has(trial, [Place("left", "wrist"), Place("right", "wrist")])


def test_a_resting_wrist_is_not_labelled_and_a_gap_is_asked_again(tmp_path, protocol, micropython, monkeypatch):
    cue, arrivals = virtual_bands.VirtualSource.cue, virtual_bands.VirtualSource.arrivals

    def is_second(source):
        return source._performer.start_s < 0

    def lossy(source):
        return [one for one in arrivals(source) if not (is_second(source) and 3 < one.at_s < 3.5)]

    monkeypatch.setattr(virtual_bands.VirtualSource, "cue", lambda one, *given: is_second(one) or cue(one, *given))
    monkeypatch.setattr(virtual_bands.VirtualSource, "arrivals", lossy)
    said = []
    rehaband.record(protocol, tmp_path, port=["virtual"] * 2, side=["right", "left"], rounds=1, say=said.append)
    assert sum("lost on its way from the left wrist. Once more." in line for line in said) == 1
    rows = rows_of(tmp_path, "side", "placement", "label")
    assert rows[:2] == [("right", "wrist", "lift"), ("left", "wrist", "other")] and len(rows) == 6


def test_a_trial_done_again_replaces_both_its_files(tmp_path):
    folder = DatasetFolder(tmp_path, "s01", ("field_ut", "pixels_c"))
    for count in (5, 9):
        samples = {
            "t_s": np.arange(count) / 50,
            "accel_g": np.ones((count, 3)) / 3**0.5,
            "gyro_dps": np.ones((count, 3)),
        }
        folder.save("lift", 1, [Take(Place(side, "wrist"), "lift", samples, 0) for side in ("left", "right")])
    assert [len(entry.recording.t_s) for entry in rehaband.read_dataset(tmp_path)] == [9, 9]
    assert len(list(tmp_path.iterdir())) == 3


@contextmanager
def sender(frames):
    """A port that sends in real time, and is unplugged after its frames."""
    port, done = TerminalPort(lambda _: None), threading.Event()

    def send():
        with closing(port):
            for line in band_stream(frames)[0]:
                done.wait(0.4 * (len(line) > 200))
                port.send(frame(0, 0, b'{"calibration": ""}') + line)
            done.wait(0.3)

    (thread := threading.Thread(target=send)).start()
    try:
        yield port.name
    finally:
        done.set()
        thread.join()


@pytest.mark.parametrize("frames", [(6, 50), (50, 6)])
def test_an_unplugged_band_loses_nothing(tmp_path, frames):
    with ExitStack() as stack:
        ports = [stack.enter_context(sender(count)) for count in frames]
        with pytest.raises(rehaband.RehabandError, match=f"{ports[frames.index(6)]} broke.*What came before is in"):
            rehaband.record(None, tmp_path, port=ports, listen=True, say=len)
    recordings = [entry.recording for entry in rehaband.read_dataset(tmp_path)]
    assert len(recordings) == 2
    assert recordings[frames.index(6)].accel_g[-1] * 4096 == pytest.approx(band_stream(6)[1][-1, :3], abs=0.01)


def test_ctrl_c_ends_a_free_recording_and_keeps_it(tmp_path, micropython, monkeypatch):
    pace = virtual_bands.VirtualSource.pace

    def interrupted(source, now_s):
        if now_s > 3:
            raise KeyboardInterrupt
        pace(source, now_s)

    monkeypatch.setattr(virtual_bands.VirtualSource, "pace", interrupted)
    (tmp_path / "s01_left_free_01.csv").write_text("mine")
    result = rehaband.record(None, tmp_path, port="virtual", speed=100, say=len)
    assert result.remaining == 0 and rehaband.read_recording(*result.files).duration_s > 2.5
    assert (tmp_path / "s01_left_free_01.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("side", "placement", "flashed", "worn"),
    [
        (None, None, ["right", None], "right wrist, right upper arm"),
        (None, "wrist", [None, "left"], "right wrist, left wrist"),
        (["right", "left"], "shank", ["left", "left"], "right shank, left shank"),
        (["left", "right"], ["upper-arm", "wrist"], [None, None], "right wrist, left upper arm"),
    ],
)
def test_who_is_where(side, placement, flashed, worn):
    setup = BandSetup(["a", "b"], side, placement)
    assert ", ".join(map(str, setup.places(flashed))) == worn
    assert setup.ports == (["b", "a"] if placement == ["upper-arm", "wrist"] else ["a", "b"])


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("--free", *TWO, "--port", "virtual"), "one band or two"),
        (("--free", "--port", "a", "--port", "a"), "given twice"),
        (("--free", "--port", "virtual", "--port", "a"), "two real ports"),
        (("--free", *TWO, "--side", "left", "--placement", "shank"), "Both bands would be on the left shank"),
        (("--free", "--port", "virtual", "--side", "left", "--side", "right"), "more often than --port"),
        (("--seconds", "nan", *TWO), "1 or more"),
        (("--free", "--web", *TWO), "needs a protocol"),
        (("lui", "--seconds", 5, *TWO), "for a free recording"),
        (("--free", *TWO, "-o", "walk.csv"), "names a file"),
        (TWO, "--free or --seconds"),
    ],
)
def test_bad_arguments(cli, tmp_path, arguments, said):
    ran = cli("record", "-o", "data", *arguments)
    assert ran.code == 2 and said in ran.err and not list(tmp_path.iterdir())
