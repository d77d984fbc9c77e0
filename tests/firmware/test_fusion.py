import numpy as np
import pytest
from ahrs.filters import Mahony
from scipy.spatial.transform import Rotation

import rehaband
from tests.evaluation.figures.classification import tilt_errors
from tests.support.synthetic import still

EARTH_UT = np.array([0, 16, -41])


def rotations(recording):
    return Rotation.from_quat(rehaband.measure_orientation(recording).quaternions, scalar_first=True)


def degrees_between(one, other):
    return np.degrees((one.inv() * other).magnitude())


@pytest.mark.parametrize("rate_hz", [25, 50, 100])
@pytest.mark.parametrize("axis", range(3))
def test_a_quarter_turn_is_90_degrees_at_any_rate(rate_hz, axis):
    t_s = np.arange(2 * rate_hz + 1) / rate_hz
    angle = 45 * (1 - np.cos(np.pi * t_s / 2))
    truth = Rotation.from_rotvec(np.outer(angle, np.eye(3)[axis]), degrees=True)
    rate = np.outer(22.5 * np.pi * np.sin(np.pi * t_s / 2), np.eye(3)[axis])
    fused = rotations(rehaband.Recording(t_s=t_s, accel_g=truth.inv().apply([0, 0, 1]), gyro_dps=rate))
    assert degrees_between(fused[-1], truth[-1]) < 0.3


def test_zero_vectors_leave_the_gyro_in_charge():
    recording = still(1, accel_g=(0, 0, 0), gyro_dps=(0, 0, 90), field_ut=np.zeros((51, 3)))
    assert degrees_between(rotations(recording)[-1], Rotation.from_euler("z", 90, degrees=True)) < 0.1


def test_a_level_start_stays_exactly_at_identity():
    assert (rehaband.measure_orientation(still(20)).quaternions == [1, 0, 0, 0]).all()


def test_a_full_scale_spin_keeps_its_angle():
    fused = rotations(still(2, gyro_dps=(0, 0, 1980)))
    assert degrees_between(fused[-1], Rotation.from_euler("z", 3960, degrees=True)) < 2


@pytest.mark.parametrize("up", [(0, 0, -1), (1, 0, 0), (0.001, 0, -1), (-0.6, 0.48, -0.64)])
def test_it_starts_level_in_any_attitude(up):
    assert rotations(still(1, accel_g=up))[0].apply(up) == pytest.approx([0, 0, 1], abs=0.005)


@pytest.mark.parametrize("heading", [0, 90, 180, 270])
def test_nine_axes_find_the_heading_when_tilted(heading):
    truth = Rotation.from_euler("xz", [45, heading], degrees=True)
    field = np.tile(truth.inv().apply(EARTH_UT), (151, 1))
    assert degrees_between(rotations(still(3, truth.inv().apply([0, 0, 1]), field_ut=field)), truth).max() < 1


def test_a_magnet_turns_the_heading_and_leaves_the_tilt():
    field = np.tile(EARTH_UT, (1501, 1))
    field[100:] = [60, 0, 80]
    fused = rotations(still(30, field_ut=field))
    assert np.abs(fused.apply([0, 0, 1])[:, :2]).max() < 0.002
    assert fused[-1].as_euler("xyz", degrees=True)[2] == pytest.approx(90, abs=1)


def test_gyro_bias_is_learned_at_rest():
    recording = still(60, gyro_dps=(4.03, -4.9, 3.3))
    recording.gyro_dps[:] += np.random.default_rng(0).normal(0, 0.1, (3001, 3))
    fused = rotations(recording)
    assert degrees_between(fused[1000], fused[-1]) < 0.5  # unlearned, the heading alone would drift 130


def test_a_steady_turn_is_not_taken_for_bias():
    assert rotations(still(9, gyro_dps=(0, 0, 10)))[-1].magnitude() == pytest.approx(np.pi / 2, abs=0.01)


def test_it_follows_a_float_mahony_filter():
    t_s = np.arange(3000) / 50
    angles = np.sin(np.outer(t_s, [1.1, 0.7, 0.4])) * [0.9, 0.6, 1.5] * np.clip(t_s[:, None] / 4 - 1, 0, 1)
    truth = Rotation.from_euler("xyz", angles)
    rate = np.vstack([[0, 0, 0], (truth[:-1].inv() * truth[1:]).as_rotvec() * 50])
    rate[250:] += [0.03, -0.02, 0]  # an error for both filters to fight
    accel = truth.inv().apply([0, 0, 1])
    peer = Mahony(gyr=rate, acc=accel, frequency=50, k_P=0.293, k_I=0.0012, q0=np.array([1.0, 0, 0, 0]))
    centred = (rate + np.roll(rate, -1, axis=0)) / 2  # ours takes the rate at a sample, theirs before it
    ours = rotations(rehaband.Recording(t_s=t_s, accel_g=accel, gyro_dps=np.degrees(centred)))[:-1]
    theirs = Rotation.from_quat(peer.Q, scalar_first=True)[:-1]
    ups = [attitude.inv().apply([0, 0, 1]) for attitude in (ours, theirs, truth[:-1])]
    assert np.degrees(np.linalg.norm(ups[0] - ups[1], axis=1)).max() < 1
    assert np.degrees(np.linalg.norm(ups[0] - ups[2], axis=1)).max() > 4


def test_tilt_against_optical_truth(data):
    errors = tilt_errors(data, "*slow*")
    assert len(errors) == 5
    assert max(errors.values()) <= 2.5
