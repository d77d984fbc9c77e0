"""Dead reckoning from a noiseless IMU, as a check on what a simulation writes."""

import numpy as np
from scipy.constants import g as GRAVITY
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation


def rows(from_s, to_s):
    return slice(round(from_s * 50), round(to_s * 50))


def follow(recording, span):
    """The attitudes and the positions in metres over a span of rows, whose first is at rest. The heading is any."""
    t_s, accel_g = recording.t_s[span], recording.accel_g[span]
    rate = np.radians(recording.gyro_dps[span])
    steps = np.diff(CubicSpline(t_s, rate).antiderivative()(t_s), axis=0)
    coning = np.cross(rate[:-1], rate[1:]) * np.diff(t_s)[:, None] ** 2 / 12
    matrices = [Rotation.align_vectors([0, 0, 1], accel_g[0])[0].as_matrix()]
    for step in Rotation.from_rotvec(steps + coning).as_matrix():
        matrices.append(matrices[-1] @ step)
    attitude = Rotation.from_matrix(matrices)
    return attitude, CubicSpline(t_s, GRAVITY * (attitude.apply(accel_g) - [0, 0, 1])).antiderivative(2)(t_s)
