"""`record` against virtual bands: over USB, over the UART, and on to the journal."""

import json
import os
import sys
import threading
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

import rehaband
from rehaband._build.boards import load_board
from rehaband._capture import sources
from rehaband._capture.performer import performance
from rehaband._capture.protocol import load_protocol
from rehaband._capture.terminal import keyboard
from rehaband._device.link import Link
from rehaband._paths import BOARDS
from rehaband._simulation.band.port import TerminalPort
from rehaband._simulation.band.splice import splice
from rehaband._simulation.weak import perform
from tests.host.capture.conftest import logged
from tests.host.capture.streams import original_stream
from tests.support import bands

POSES = 'kind = "pose"\nseconds = 1\nready_s = 1\nrounds = 1\n[[exercise]]\nname = "up"\n[[exercise]]\nname = "down"\n'


@pytest.fixture
def poses(tmp_path):
    (tmp_path / "poses.toml").write_text(POSES)
    return tmp_path / "poses.toml"


def first_label(source):
    while not source.decoder.label:
        source.arrivals()
    return source.decoder.label[0]


def test_record_train_flash_perform_and_stream_the_label(cli, tmp_path, protocol, virtual):
    arguments = ("record", protocol, "-o", "data", "--port", "virtual", "--json")
    assert len(cli(*arguments, "--rounds", 1).json["files"]) == 3
    index = tmp_path / "data/index.csv"
    index.write_text("My notes\n" + index.read_text().replace("lost_frames", "Remark"))
    resumed = cli(*arguments)
    assert (resumed.code, len(resumed.json["files"]), resumed.json["remaining"]) == (0, 6, 0)
    assert index.read_text().startswith("My notes\nfile,subject,side,label,trial,Remark\n")

    model = rehaband.train(tmp_path / "data", unit="motion")
    again = load_protocol(protocol).trials(5, 0)[9:]
    takes = [performance(trial, "left") for trial in again]
    assert logged(virtual, model, splice(takes)[0]) == [trial.exercise.name for trial in again]

    wrist = virtual.hardware.wrist
    with sources.open_source(virtual.port, None, False) as source:
        wrist.play(splice(takes[:1])[0])
        wrist.sampling_began(virtual.hardware.time.now_us)
        assert (first_label(source), source.decoder.model_id) == (again[0].exercise.name, model.id)
        wrist.played.set()
        before = len(bands.records_of(virtual.hardware.flash.data))
    bands.wait_until(lambda: len(bands.records_of(virtual.hardware.flash.data)) > before)  # it is logging again

    with closing(TerminalPort(lambda _: None)) as module, sources.open_source(module.name, None, True) as source:
        virtual.hardware.bluetooth = module.send
        virtual.hardware.events.append((0, lambda: (wrist.play(splice(takes[1:2])[0]), virtual.hardware.cut_power(1))))
        assert first_label(source) == again[1].exercise.name
        virtual.hardware.bluetooth = None
        bands.wait_until(lambda: virtual.hardware.restarts[-1:] == ["reset"])

        virtual.hardware.bluetooth = module.send
        virtual.hardware.events.append((0, lambda: virtual.hardware.cut_power(1)))
        restarts = len(source.decoder.restarts_s)
        bands.wait_until(lambda: source.arrivals() and len(source.decoder.restarts_s) > restarts)
        virtual.hardware.supply_mv = 3200
        with pytest.raises(rehaband.RehabandError, match="is flat"):
            bands.wait_until(lambda: source.arrivals() is None)
        bands.wait_until(lambda: virtual.hardware.imu.state == "imu off")  # the loop waits for a charger


def test_the_virtual_wrist_performs_the_stroke_protocol_whole(cli, tmp_path):
    result = cli("record", "stroke", "-o", "data", "--port", "virtual", "--side", "right")
    assert result.code == 0 and "It ends by itself after a rest of 45 s" in result.err
    trials = {trial.exercise.name: trial for trial in load_protocol("stroke").trials(1, 0)}
    entries = rehaband.read_dataset(tmp_path / "data")
    assert {entry.label for entry in entries} == set(trials)
    for entry in entries:
        done = perform(entry.label, 0, 0, side="right")
        labelled = entry.recording.labels == entry.label
        assert 0 < np.ptp(entry.recording.t_s[labelled]) - (done.ends_s[-1] - done.starts_s[0]) < 15
        assert entry.recording.accel_g[labelled][0] == pytest.approx(done.recording.accel_g[0], abs=0.03)
    first, second = (performance(replace(trials["reach"], round=number), "left") for number in (1, 2))
    assert np.abs(first.imu[0] - second.imu[0]).max() > 100


def test_a_blank_board_and_a_pulled_cable(tmp_path, poses, virtual, monkeypatch):
    gyro = {"offsets": [164, 0, 0], "gains": [16384] * 3}
    with Link(virtual.port) as link:
        link.write_file("/calibration.json", json.dumps({"version": 1, "gyro": gyro, "magnetometer": gyro}).encode())
    said = []

    def to_host(data):
        if any("Saved" in line for line in said):
            monkeypatch.setattr(sources, "SILENCE_S", 0.3)
            return data.replace(b"$", b"")  # no frame arrives from here on
        return data

    with bands.cable(virtual, to_host=to_host) as port, pytest.raises(rehaband.RehabandError, match="has 1 of the"):
        rehaband.record(poses, tmp_path / "data", port=port, say=said.append)
    (entry,) = rehaband.read_dataset(tmp_path / "data")
    assert set(entry.recording.labels) == {entry.label} and entry.recording.duration_s >= 1
    assert entry.recording.gyro_dps[0].tolist() == [-10, 0, 0]
    assert np.nanmax(entry.recording.pixels_c) == 23 and entry.recording.field_ut is not None


def test_the_original_device_live(tmp_path, poses):
    done = threading.Event()
    with closing(TerminalPort(lambda _: None)) as port:

        def send():
            for packet in original_stream(3000)[0]:
                if done.wait(0.001):
                    return
                port.send(packet)

        (sender := threading.Thread(target=send)).start()
        result = rehaband.record(poses, tmp_path / "data", port=port.name, listen=True, side="right", say=len)
        done.set()
        sender.join()
    assert (result.remaining, result.lost_frames) == (0, 0)
    assert {(one.label, one.recording.side) for one in rehaband.read_dataset(tmp_path / "data")} == {
        ("up", "right"),
        ("down", "right"),
    }


def test_keys_are_read_without_waiting(monkeypatch):
    ours, theirs = os.openpty()
    with os.fdopen(ours, "wb", 0) as typist, os.fdopen(theirs) as terminal:
        monkeypatch.setattr(sys, "stdin", terminal)
        with keyboard() as pressed:
            assert pressed() == ""
            typist.write(b"r")
            bands.wait_until(lambda: pressed() == "r", 5)


def test_a_board_file_has_all_of_the_uart_or_none(tmp_path):
    text, board = (BOARDS / "pico.toml").read_text(), tmp_path / "mine.toml"
    board.write_text(text.partition("uart_bus")[0])
    assert "uart_on" not in load_board(board).pins
    for old, new, said in (("uart_rx = 1", "", "pins.uart_rx must"), ("uart_on = 2", "uart_on = 4", "two things")):
        board.write_text(text.replace(old, new))
        with pytest.raises(rehaband.RehabandError, match=said):
            load_board(board)
