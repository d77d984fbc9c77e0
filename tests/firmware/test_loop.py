"""The main loop on the virtual band, from boot, with no host."""

from dataclasses import replace

import pytest
from littlefs import LittleFS

import rehaband
from rehaband._device.journal import parse_journal
from rehaband._device.link import Link
from rehaband._learning.classification import recognise
from rehaband._learning.model import design_of
from rehaband._recordings.stream import to_streams
from rehaband._virtual.splice import splice
from tests.support import synthetic
from tests.support.bands import installed, wait_until, wear


def session(entries):
    return splice([to_streams(entry.recording)[0] for entry in entries])[0]


def bouts(journal):
    return [entry.bout for entry in journal if entry.bout]


@pytest.mark.parametrize("side", ["left", "right"])
def test_the_band_logs_what_classify_says(virtual, model, shoulder, side):
    sets = [entry for entry in shoulder if entry.subject == "s10" and entry.recording.side == side]
    stream = session(sets)
    journal = wear(virtual, model, stream, side=side)
    assert bouts(journal) == recognise(design_of(model), stream)
    assert [bout.label for bout in bouts(journal)] == [entry.label for entry in sets]
    assert model.id in journal[0].text


def test_single_motions_are_cut_and_logged_through_all_three_drivers(virtual):
    model = synthetic.full_model("motion")
    design = design_of(model)
    stream = splice([design.recipe.streams(synthetic.recording(kind, 7, 3))[0] for kind in range(4)])[0]
    logged = bouts(wear(virtual, model, stream))
    assert len(logged) >= 4
    assert logged == [replace(bout, reps=None) for bout in recognise(design, stream)]


def test_a_still_wrist_logs_nothing(model):
    assert rehaband.classify(model, synthetic.still(120, accel_g=(-1, 0, 0)))[0].bouts == []


def test_the_journal_is_on_real_littlefs_and_outlives_resets_and_flashes(virtual, model, unseen):
    before = wear(virtual, model, session(unseen[:1]))
    with Link(virtual.port) as link:
        link._transport.exec_raw_no_follow("import machine\nmachine.reset()")
        assert link._transport.read_until(1, b"rehaband: running").endswith(b"running")
    after = wear(virtual, model, session(unseen[1:2]))
    assert after[: len(before)] == before
    assert [entry.number for entry in after] == list(range(1, len(after) + 1))
    assert after[-1].boot >= 3

    virtual.close()
    image = virtual.hardware.flash.data
    files = LittleFS(block_size=4096, block_count=len(image) // 4096, mount=False)
    files.context.buffer = image
    files.mount()
    with files.open("/journal/0000000001", "rb") as file:
        assert parse_journal(file.read())[: len(after)] == after


def test_ctrl_c_at_any_request_commits_the_set_once_and_reaches_the_prompt(virtual, model, unseen):
    (stream,) = to_streams(unseen[0].recording)
    hardware, serve = virtual.hardware, virtual.hardware.serve
    with installed(virtual, model) as link:
        link.run("import gc\nfrom band.loop import Loop\nfrom band.sensors import Sensors")
        for requests in range(200, 212):
            left = iter(range(requests, -1, -1))

            def interrupting(*request, left=left):
                if request[0] >= 5 and next(left, None) == 0:
                    raise OSError(255, "Ctrl-C")
                return serve(*request)

            hardware.wrist.play(stream)
            hardware.serve = interrupting
            assert link.run("gc.collect()\nLoop(MODEL, Sensors(BOARD, MODEL.recipe), False).run()").endswith(
                "stopped\n"
            )
        hardware.serve = serve
    kinds = [entry.kind for entry in rehaband.read_log(port=virtual.port)]
    assert kinds[:48] == ["boot", "stream", "bout", "stop"] * 12


def test_a_real_ctrl_c_ends_the_set_in_progress(virtual, model, unseen):
    hardware = virtual.hardware
    hardware.wrist.play(to_streams(unseen[0].recording)[0].take([*range(2000)] * 200))
    rehaband.flash(model, port=virtual.port)
    began_us = hardware.time.now_us
    wait_until(lambda: hardware.time.now_us > began_us + 30e6)
    assert [entry.kind for entry in rehaband.read_log(port=virtual.port)][-2:] == ["bout", "stop"]
