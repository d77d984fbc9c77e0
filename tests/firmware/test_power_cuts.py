"""Power cuts, on MicroPython's own littlefs.

A run's flash operations are recorded. A cut is then the flash as it was part of the way through one of them,
and the firmware boots on that.
"""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import rehaband
from rehaband._build.boards import load_board
from rehaband._device.link import Link
from rehaband._io.stream import to_streams
from rehaband._journal import blocks
from rehaband._journal.blocks import parse_journal
from rehaband._journal.events import Boot, Bout, Minute
from rehaband._simulation.band.chips.flash import BLOCK_BYTES
from rehaband._simulation.band.hardware import Hardware
from rehaband._simulation.band.virtual_band import Simulation
from tests.support.bands import files_of, records_of

BOARD = replace(load_board("pico"), filesystem_kib=560)
# The same interpreter mounts the flash afresh and runs the loop, until the Ctrl-C that the test sends.
BOOT_AGAIN = """\
import gc, vfs, on_micropython
from installed import MODEL
from settings import BOARD
from band.loop import Loop
def boot():
 vfs.umount('/')
 vfs.mount(vfs.VfsLfs2(on_micropython.BlockDevice(), **on_micropython.GEOMETRY), '/')
 gc.collect()
 Loop(MODEL, BOARD, False, True, 'again', {}).run()
"""


@pytest.fixture(autouse=True)
def parse_each_block_once(monkeypatch):
    """One cut's journal has nearly all the bytes of the last."""
    monkeypatch.setattr(blocks, "_parse", cache(blocks._parse))


def record_run(model, streams):
    """The flash before the run, and each operation: the second at which it began, its address, and its bytes."""
    with Simulation(BOARD) as virtual:
        hardware, operations = virtual.hardware, []
        rehaband.flash(model, port=virtual.port)
        with Link(virtual.port):
            flash = hardware.flash
            before, program, erase = bytes(flash.data), flash.program, flash.erase

            def note(address, data):
                began_us = hardware.wrist.start_us
                operations.append(((hardware.time.now_us - began_us) / 1e6 if began_us else 0, address, data))

            flash.program = lambda address, data: (note(address, bytes(data)), program(address, data))
            flash.erase = lambda block: (note(block * BLOCK_BYTES, None), erase(block))
            hardware.wrist.play_each(streams)
        assert hardware.wrist.played.wait(300)
    return before, operations


def carry_out(image, address, data, random=None):
    """With `random`, only in part: some bytes are done, and the next few have just some of their bits."""
    old = np.frombuffer(bytes(image[address : address + len(data or bytes(BLOCK_BYTES))]), np.uint8)
    new = old & np.frombuffer(data, np.uint8) if data else np.full_like(old, 0xFF)
    if random:
        done = np.arange(len(old)) < random.integers(len(old))
        bits = np.where(done, 0xFF, np.roll(done, 16) * random.integers(256, size=len(old))).astype(np.uint8)
        new = new & bits | old & ~bits
    image[address : address + len(old)] = new.tobytes()


def cuts(before, operations, points):
    """For each operation's number: its second, the flash before it, torn in it, and after it."""
    image, random, done = bytearray(before), np.random.default_rng(0), 0
    for point in sorted(points):
        for _, *operation in operations[done:point]:
            carry_out(image, *operation)
        done, (second, *operation) = point, operations[point]
        torn, after = bytearray(image), bytearray(image)
        carry_out(torn, *operation, random)
        carry_out(after, *operation)
        yield second, bytes(image), torn, bytes(after)


def check(rebooted, second, before, after, set_ends):
    """`rebooted` is the flash once the firmware has run again."""
    journal = parse_journal(files_of(rebooted))
    assert journal.damage == []
    assert [block.number for block in journal.blocks] == list(range(1, len(journal.blocks) + 1))
    last = journal.blocks[-1]
    assert isinstance(last.records[0], Boot)
    assert last.boot > journal.blocks[-2].boot
    kept = [record for block in journal.blocks if block.boot < last.boot for record in block.records]
    assert kept in (records_of(before), records_of(after))  # nothing lost, nothing doubled, nothing half-made

    run = kept[max(at for at, record in enumerate(kept) if isinstance(record, Boot)) :]
    sets = [record for record in run if isinstance(record, Bout)]
    for wait_s, missing in ((5, 1), (45, 0)):  # an unfinished last repetition counts once the set is over
        finished = [reps for end_s, reps in set_ends if end_s + wait_s <= second]
        assert [bout.reps for bout in sets][: len(finished)] == pytest.approx(finished, abs=missing)
    assert second - 60 * sum(isinstance(record, Minute) for record in run) <= 300


def set_ends(before, operations):
    """When each set's last repetition ended, and its count, in a run that was not cut."""
    final = next(cuts(before, operations, [len(operations) - 1]))[3]
    return [(bout.end_s, bout.reps) for bout in records_of(final, Bout)]


def test_a_cut_at_every_flash_operation_of_a_short_run(micropython, model, unseen):
    streams = [(260 * at, to_streams(entry.recording)[0]) for at, entry in enumerate(unseen)]
    start, operations = record_run(model, streams)
    ends = set_ends(start, operations)
    assert len(ends) == 7
    print(len(operations), "operations")
    assert any(data is None for _, _, data in operations)
    assert len(files_of(next(cuts(start, operations, [len(operations) - 1]))[3])["0000000002"]) > 400  # one was sealed
    for second, before, torn, after in cuts(start, operations, range(len(operations))):
        hardware = Hardware(BOARD)
        hardware.flash.data[:], hardware.calibration = torn, None
        hardware.wrist.play(streams[0][1].take(slice(1)))
        with Simulation(hardware=hardware):
            assert hardware.wrist.played.wait(60), "it did not boot"
        check(hardware.flash.data, second, before, after, ends)


@pytest.mark.long
def test_cuts_at_1000_points_of_a_longer_run(micropython, model, unseen):
    streams = [(1800 * at, to_streams(unseen[at % 7].recording)[0]) for at in range(64)]
    start, operations = record_run(model, streams)
    ends = set_ends(start, operations)
    assert len(ends) == 64
    assert len(operations) > 700
    hardware = Hardware(BOARD)
    hardware.flash.data[:], hardware.calibration = start, None
    restart_fifo = hardware.wrist.sampling_began

    def interrupt(now_us):
        restart_fifo(now_us)
        raise OSError(255, "Ctrl-C")

    with Simulation(hardware=hardware) as virtual, Link(virtual.port) as link:
        link.run(BOOT_AGAIN)
        hardware.wrist.sampling_began = interrupt
        hardware.wrist.advance = lambda now_us: None  # so that time flies
        hardware.wrist.played.clear()
        points = np.random.default_rng(1).integers(len(operations), size=1000)
        for second, before, torn, after in cuts(start, operations, points):
            hardware.flash.data[:] = torn
            assert link.run("boot()").endswith("stopped\n")
            check(hardware.flash.data, second, before, after, ends)
