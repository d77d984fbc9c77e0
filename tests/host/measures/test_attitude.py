"""The orientation that the measures share, against turns in closed form."""

import numpy as np
import pytest
from scipy.constants import g as GRAVITY_MPS2
from scipy.spatial.transform import Rotation

from rehaband._measures.inertial.attitude import UP, attitude
from rehaband._measures.inertial.bias import resting_radps
from rehaband._measures.inertial.samples import Samples

RATE_HZ = 50
T_S = np.arange(20 * RATE_HZ) / RATE_HZ
AXIS = np.array([0.6, 0.8, 0.0])


def turning(angle_rad, rate_radps, axis=AXIS, bias_dps=(0, 0, 0)):
    """A sensor that turns on the spot, and which way is up on its axes."""
    up = Rotation.from_rotvec(np.outer(angle_rad, axis)).inv().apply(UP)
    return Samples(0.0, RATE_HZ, GRAVITY_MPS2 * up, np.outer(rate_radps, axis) + np.radians(bias_dps)), up


@pytest.mark.parametrize("bias_dps", [(0, 0, 0), (4, -5, 3)])
def test_tilt_keeps_time_with_a_brisk_swing_after_a_rest(bias_dps):
    phase = 2 * np.pi * np.maximum(T_S - 4, 0)
    samples, up = turning(0.5 * (1 - np.cos(phase)), np.pi * np.sin(phase), bias_dps=bias_dps)
    tilts_deg = np.degrees(np.linalg.norm(np.cross(attitude(samples).to_world.apply(up), UP), axis=1))
    assert tilts_deg.max() < 0.3  # half a sample early would be 1.8


def test_a_slow_steady_tilt_is_no_bias():
    samples, _ = turning(0.1 * T_S, np.full(len(T_S), 0.1))
    assert not resting_radps(samples).any()


def test_a_slow_turn_about_the_vertical_is_no_bias_if_a_rest_is_beside_it():
    samples, _ = turning(0.1 * np.maximum(T_S - 3, 0), 0.1 * (T_S >= 3), UP, bias_dps=(1, 2, 0))
    assert np.degrees(resting_radps(samples)) == pytest.approx([1, 2, 0], abs=0.01)
