"""The drivers on real MicroPython, against register-level chips and captured bytes."""

import struct

import numpy as np
import pytest

import rehaband
from rehaband._device.link import BoardError
from rehaband._io.stream import Stream
from rehaband._learning.model import design_of
from rehaband._simulation.band.chips.d6t import checksum
from tests.support import synthetic
from tests.support.bands import installed, wear, when

# From Omron's README; the checksum is for a read after a stop.
OMRON_FRAME = bytes.fromhex("1001130111011101110110010F010F0110010F010F01110111010E01100111010E01AD")
OMRON_PIXELS = [275, 273, 273, 273, 272, 271, 271, 272, 271, 271, 273, 273, 270, 272, 273, 270]
GOOD, SILENT, CORRUPT, IMPLAUSIBLE = range(4)


def frame(reference, pixels):
    data = struct.pack("<17h", reference, *pixels)
    return data + bytes([checksum(b"\x15" + data)])


def ramp(samples):
    """Every sample says which it is, on every axis."""
    return Stream((np.arange(samples)[:, None] + np.arange(6) * 1000).astype(np.int16))


@pytest.fixture
def link(virtual, full_model):
    with installed(virtual, full_model) as link:
        link.run(
            "import struct, time\nsensors = Sensors(BOARD, MODEL.recipe, power)\n"
            "def samples():\n return struct.unpack('>120h', sensors.read().fifo)"
        )
        yield link


def test_the_chip_models_checksum_matches_published_vectors():
    assert checksum(b"123456789") == 0xF4
    assert checksum(bytes.fromhex("150F01F800")) == 0xDA  # a real capture
    assert frame(272, OMRON_PIXELS) == OMRON_FRAME
    assert checksum(b"\x14\x4c\x15" + OMRON_FRAME[:-1]) == 0x9C


def test_d6t_frames(virtual, link):
    link.run("sensors.start()")
    cases = [
        (OMRON_FRAME, GOOD, OMRON_PIXELS),
        (struct.pack("<17hB", 250, -5, *[300] * 15, 0x11), GOOD, [-5] + [300] * 15),
        (OMRON_FRAME[:32] + bytes(3), CORRUPT, None),  # cut by a 32-byte buffer
        (OMRON_FRAME[:32] + b"\xff" * 3, CORRUPT, None),
        (bytes([15, 1, 248, 0, 218]), CORRUPT, None),  # a one-pixel D6T-1A
        (bytes(35), CORRUPT, None),
        (b"\xff" * 35, CORRUPT, None),
        (frame(560, [595] * 16), IMPLAUSIBLE, None),  # on 3.3 V
    ]
    last, dropped = None, 0
    for sent, verdict, pixels in cases:
        virtual.hardware.thermal.frame = lambda repeated_start, sent=sent: sent
        assert link.evaluate("sensors.thermal.read_into(sensors.block.pixels)") == verdict
        last, dropped = pixels or last, dropped + (verdict != GOOD)
        assert link.evaluate("(list(sensors.block.pixels), sensors.thermal.dropped)") == (last, dropped)


def test_a_slow_d6t_costs_no_imu_sample(virtual, link):
    virtual.hardware.wrist.play(ramp(600))
    link.run("sensors.start()\nsensors.begin()")  # the D6T refuses reads for its first 620 ms
    received = []
    for stretch_ms in [0, 60, 60, 60, 0, 150, 0] * 3:  # the longest times out
        virtual.hardware.thermal.stretch_us = stretch_ms * 1000
        received += link.evaluate("samples()")
    assert received == ramp(420).imu.ravel().tolist()
    assert link.evaluate("sensors.thermal.dropped") == 3


@pytest.mark.parametrize(("address", "asleep"), [(0x68, True), (0x69, False)])
def test_the_imu_is_found_woken_and_set_to_50_hz(virtual, link, address, asleep):
    virtual.hardware.imu.address, virtual.hardware.imu.wakes_asleep = address, asleep
    virtual.hardware.wrist.play(ramp(100))
    link.run("sensors.start()\nsensors.begin()")
    assert link.evaluate("samples() + samples()") == tuple(ramp(40).imu.ravel())


def test_an_overflowed_fifo_is_noticed_and_realigned(virtual, link):
    virtual.hardware.wrist.play(ramp(900))
    link.run("sensors.start()\nsensors.begin()\ntime.sleep_ms(1000)")
    with pytest.raises(BoardError, match=r"Fault: \(4, 0\)"):
        link.run("samples()")
    link.run("sensors.begin()")
    first = link.evaluate("samples()")[:6]
    assert first[0] >= 50
    assert np.diff(first).tolist() == [1000] * 5


def test_an_overflow_during_the_read_is_noticed(virtual, link):
    hardware = virtual.hardware
    link.run("sensors.start()\nsensors.begin()\ntime.sleep_ms(850)")
    when(
        hardware.imu,
        "write",
        lambda data: data == b"\x74",
        lambda: vars(hardware.time).update(now_us=hardware.time.now_us + 20_000),
    )
    with pytest.raises(BoardError, match=r"Fault: \(4, 0\)"):
        link.run("samples()")


def test_the_magnetometer_is_scaled_and_turned_onto_the_imus_axes(virtual, link):
    compass = virtual.hardware.compass
    compass.gains = bytes([176, 128, 0])
    link.run("sensors.start()\nsensors.begin()")
    raw = iter([struct.pack("<B3hB", 1, 1600, -200, 300, 0x10), struct.pack("<B3hB", 1, 5, 5, 5, 0x18)])
    compass.read = lambda count: next(raw)
    assert link.evaluate("list(sensors.read().field)") == [-200, 1900, -150]
    assert link.evaluate("list(sensors.read().field)") == [0, 0, 0]  # overflowed


@pytest.mark.parametrize(("chip_id", "compass"), [(0x70, False), (0x73, True), (0x78, False), (0x71, False)])
def test_relabelled_imus_run_on_six_axes_and_say_so(virtual, model, full_model, chip_id, compass):
    virtual.hardware.imu.chip_id = chip_id
    if not compass:
        virtual.hardware.imu_bus.chips.remove(virtual.hardware.compass)
    (stream,) = [entry.text for entry in wear(virtual, model, ramp(1)) if entry.kind == "stream"]
    assert f"{chip_id:#04x}" in stream
    assert ("six axes" in stream) != compass

    problem = rehaband.flash(full_model, port=virtual.port).problem
    assert problem is None if compass else "needs a magnetometer" in problem


@pytest.mark.parametrize(
    ("spoil", "advice"),
    [
        (lambda hardware: hardware.imu_bus.chips.clear(), "SDA and SCL"),
        (lambda hardware: setattr(hardware.imu, "chip_id", 0x68), "not an MPU9250"),
        (lambda hardware: hardware.thermal_bus.chips.clear(), "D6T does not answer"),
        (lambda hardware: setattr(hardware.thermal, "reference", 560), "supply is 5 V"),
    ],
)
def test_a_band_without_a_sensor_says_so_and_recognises_nothing(virtual, full_model, spoil, advice):
    spoil(virtual.hardware)
    recording = synthetic.recording(0, seconds=30)
    virtual.hardware.wrist.play(design_of(full_model).recipe.streams(recording)[0])
    assert advice in rehaband.flash(full_model, port=virtual.port).problem
    kinds = [entry.kind for entry in rehaband.read_log(port=virtual.port)]
    assert kinds.count("fault") == 1
    assert not {"stream", "bout"} & set(kinds)
