"""Simulated: chips with known errors, turned as the guide asks."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import rehaband
from rehaband import RehabandError
from rehaband._device import calibration
from rehaband._device.link import Link
from rehaband._io.stream import to_counts
from rehaband._simulation.band.tumbling import as_sensed, tumbling
from tests.support.bands import PREPARE_DRIVERS

ACCEL_G, GAINS, GYRO_DPS, FIELD_UT = [0.06, -0.04, 0.08], [1.03, 0.97, 1.01], [4.0, -9.0, 1.5], [150, -40, 90]


def imperfect(stream):
    random = np.random.default_rng(0)
    imu = stream.imu / [*GAINS, 1, 1, 1] + [*np.multiply(ACCEL_G, 4096), *np.multiply(GYRO_DPS, 16.4)]
    field = stream.field * [1.1, 1, 0.9] + np.divide(FIELD_UT, 0.15)
    noisy = imu + random.normal(0, [16] * 3 + [2] * 3, imu.shape)
    return replace(stream, imu=to_counts(noisy), field=to_counts(field + random.normal(0, 4, field.shape)))


def test_offsets_and_gains_are_found_kept_by_a_flash_and_give_the_heading(virtual, full_model):
    with Link(virtual.port) as link:
        link.run("import os\nos.remove('/calibration.json')")
    assert "heading, which is unusable" in rehaband.flash(full_model, port=virtual.port).problem

    with Link(virtual.port) as link:
        link._restarted = True  # left stopped, so that the turning starts with the guide
    virtual.hardware.wrist.play(imperfect(tumbling()))
    said = []
    gyro, accelerometer, magnetometer = rehaband.calibrate(port=virtual.port, say=said.append)
    assert gyro.offsets == pytest.approx(GYRO_DPS, abs=0.1)
    assert accelerometer.offsets == pytest.approx(ACCEL_G, abs=0.003)
    assert accelerometer.gains == pytest.approx(GAINS, abs=0.003)
    assert magnetometer.offsets == pytest.approx(FIELD_UT, abs=1)
    assert sum("Got " in line for line in said) == 6
    assert rehaband.flash(full_model, port=virtual.port).problem is None

    with Link(virtual.port) as link:
        link.run(f"from installed import MODEL\n{PREPARE_DRIVERS}from band.recognition.orientation import Orientation")
        for heading in (0, 90, 180, 270):
            truth = Rotation.from_euler("xz", [45, heading], degrees=True)
            virtual.hardware.wrist.play(imperfect(as_sensed(Rotation.concatenate([truth] * 300))))
            link.run(
                "sensors, fusion = Sensors(BOARD, MODEL.recipe, power), Orientation(True, False)\n"
                "sensors.start()\nsensors.begin()\nfor _ in range(12):\n fusion.update(sensors.read())"
            )
            ours = Rotation.from_quat(np.array(link.evaluate("list(fusion.rows[-4:])")) - 32768, scalar_first=True)
            assert np.degrees((ours * truth.inv()).magnitude()) < 2


def test_a_band_that_is_never_turned_keeps_the_steps_that_were_done(virtual, monkeypatch):
    monkeypatch.setattr(calibration, "_PATIENCE", 20)
    virtual.hardware.wrist.play(tumbling().take(np.zeros(9000, np.intp)))
    with pytest.raises(RehabandError, match="never lay still with: face down, 3 o'clock"):
        rehaband.calibrate(port=virtual.port)
    with Link(virtual.port) as link:
        assert "gyro" in calibration.stored_calibration(link)
        assert "accelerometer" not in calibration.stored_calibration(link)


def test_a_virtual_band_turns_itself(micropython):
    results = rehaband.calibrate(port="virtual")
    assert [gain for one in results for gain in one.gains] == pytest.approx([1] * 9, abs=0.01)
