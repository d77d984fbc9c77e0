"""Ways to drive a virtual band, and boards that misbehave."""

import os
import threading
import time
from contextlib import contextmanager

import rehaband
from rehaband._device.export import compiled, firmware_sources
from rehaband._device.flash import install
from rehaband._device.link import Link
from rehaband._device.slots import live_slot, use_slot
from rehaband._learning.model import design_of
from rehaband._virtual.port import TerminalPort


@contextmanager
def installed(virtual, model):
    """A raw REPL from which the installed firmware can be imported."""
    with Link(virtual.port) as link:
        install(link, design_of(model), None, "left")
        use_slot(link, live_slot(link))
        link.run("from installed import BOARD, MODEL")
        yield link


def wear(virtual, model, stream, **options):
    """Flash, let the main loop run through the stream, and return the journal."""
    virtual.hardware.wrist.play(stream)
    assert rehaband.flash(model, port=virtual.port, **options).problem is None
    assert virtual.hardware.wrist.played.wait(120)
    return rehaband.read_log(port=virtual.port)


def when(target, method, condition, action):
    """Call `action` just before the first call of a chip's or bus's method for which `condition` holds."""
    original = getattr(target, method)

    def watched(*arguments):
        if condition(*arguments):
            setattr(target, method, original)
            action()
        return original(*arguments)

    setattr(target, method, watched)


def write_firmware(folder, model, board, architecture):
    for name, data in compiled(firmware_sources(design_of(model), board, "left"), architecture).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)


@contextmanager
def cable(virtual, to_board=lambda data: data):
    """A port that leads to the band. `to_board` may change or drop what the host sends."""
    import serial

    far = serial.Serial(virtual.port, timeout=0.02)
    near = TerminalPort(lambda data: far.write(to_board(data)))
    done = threading.Event()

    def relay():
        while not done.is_set():
            near.send(far.read(max(1, far.in_waiting)))

    thread = threading.Thread(target=relay)
    thread.start()
    try:
        yield near.name
    finally:
        done.set()
        thread.join()
        near.close()
        far.close()


@contextmanager
def silent_port():
    ours, theirs = os.openpty()
    try:
        yield os.ttyname(theirs)
    finally:
        os.close(ours)
        os.close(theirs)


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
