"""What the band's IMU reads on a wrist that follows a path."""

import numpy as np
from scipy.ndimage import correlate1d

from ..._io.recording import Recording, Side
from ..body.sensors import GRAVITY, IMU_BIAS, IMU_NOISE, RATE_HZ
from ..body.skeleton import Array, Placement

# Five-point differences, which are right to 0.6 % at a tremor's 5 Hz.
_SLOPE = np.array([1, -8, 0, 8, -1]) / 12 * RATE_HZ
_CURVATURE = np.array([-1, 16, -30, 16, -1]) / 12 * RATE_HZ**2
_MIRROR = np.array([-1, 1, 1, 1, -1, -1])


def mirrored(imu: Array, side: Side) -> Array:
    """Turn a right wrist's six readings into a left one's, or back. A left wrist's stay as they are."""
    return imu * _MIRROR if side == "right" else imu


def draw_bias(random: np.random.Generator) -> Array:
    """One band's fixed errors, in g and deg/s."""
    return random.normal(0, IMU_BIAS[:6])


def sense(left_wrist: Placement, side: Side, name: str, bias: Array | None, random: np.random.Generator) -> Recording:
    """The recording of a path that is sampled at 50 Hz. With no `bias` the sensor is perfect, and has no noise."""
    attitude = left_wrist.attitude
    force_g = _derivative(left_wrist.position_m, _CURVATURE) / GRAVITY + [0, 0, 1]
    turning = attitude.swapaxes(1, 2) @ _derivative(attitude, _SLOPE)
    rate_dps = np.degrees(turning[:, [2, 0, 1], [1, 2, 0]] - turning[:, [1, 2, 0], [2, 0, 1]]) / 2
    imu = mirrored(np.hstack([np.einsum("ni,nij->nj", force_g, attitude), rate_dps]), side)
    if bias is not None:
        imu = (imu + bias + IMU_NOISE[:6] * random.standard_normal(imu.shape)).round(4)
    return Recording(t_s=np.arange(len(imu)) / RATE_HZ, accel_g=imu[:, :3], gyro_dps=imu[:, 3:], side=side, name=name)


def _derivative(values: Array, weights: Array) -> Array:
    slopes: Array = correlate1d(values, weights, axis=0)
    slopes[:2], slopes[-2:] = slopes[2], slopes[-3]  # these lack neighbours
    return slopes
