"""The path that a real wrist took, from its IMU alone."""

import numpy as np
from scipy.linalg import solveh_banded
from scipy.ndimage import gaussian_filter1d
from scipy.signal import periodogram
from scipy.spatial.transform import Rotation
from vqf import offlineVQF

from ..._io.recording import Recording
from ..._io.resampling import interpolate
from ..body.sensors import GRAVITY, RATE_HZ
from ..body.skeleton import Array
from .sensing import mirrored

_LEVER_M = (0.2, 0.65)  # from a short forearm to a long, straight arm
_LEVER_SMOOTHING_S = 0.08
_TEMPO_HZ = (0.15, 1.6)
_DRIFT_SHARE = 0.3  # of the tempo: slower travel is the integration's drift. This costs 1 % of the true travel


def trace(recording: Recording) -> tuple[Array, float, Array]:
    """A left wrist's attitudes at 50 Hz, its lever in metres, and where the lever's other end is at each sample.

    The wrist is taken to swing on a lever along the forearm, about a pivot that may itself travel.
    """
    assert recording.gyro_dps is not None
    t_s = np.arange(recording.t_s[0], recording.t_s[-1] + 1e-6, 1 / RATE_HZ)
    imu = mirrored(interpolate(t_s, recording.t_s, np.hstack([recording.accel_g, recording.gyro_dps])), recording.side)
    force_mps2, rate = np.ascontiguousarray(GRAVITY * imu[:, :3]), np.radians(imu[:, 3:])
    since_last = (rate + np.vstack([rate[:1], rate[:-1]])) / 2  # VQF takes a rate to have held since the last sample
    fused = offlineVQF(np.ascontiguousarray(since_last), force_mps2, None, 1 / RATE_HZ)
    to_world = Rotation.from_quat(fused["quat6D"], scalar_first=True)
    attitude = to_world.as_matrix()

    wrist_mps2 = (to_world.apply(force_mps2) - [0, 0, GRAVITY])[1:-1]
    swing_ps2 = np.diff(attitude[:, :, 0], 2, axis=0) * RATE_HZ**2
    wrist, swing = (gaussian_filter1d(one, _LEVER_SMOOTHING_S * RATE_HZ, axis=0) for one in (wrist_mps2, swing_ps2))
    lever_m = float(np.clip(np.sum(wrist * swing) / (np.sum(swing**2) + 1e-9), *_LEVER_M))
    return attitude, lever_m, _integrate_twice(wrist_mps2 - lever_m * swing_ps2, _DRIFT_SHARE * _tempo_hz(wrist_mps2))


def _tempo_hz(accel_mps2: Array) -> float:
    """The frequency that carries the most velocity."""
    hertz, power = periodogram(accel_mps2, RATE_HZ, window="hann", axis=0)
    within = (hertz > _TEMPO_HZ[0]) & (hertz < _TEMPO_HZ[1])
    return float(hertz[within][np.argmax(power[within].sum(axis=1) / hertz[within] ** 2)])


def _integrate_twice(accel_mps2: Array, cutoff_hz: float) -> Array:
    """The path that best has these second differences and stays near zero. It may begin and end at any speed."""
    ones = np.ones(len(accel_mps2))
    bands = np.zeros((3, len(ones) + 2))
    bands[0, 2:], bands[1, 1:], bands[2] = 1, np.convolve(ones, [-2, -2]), np.convolve(ones, [1, 4, 1])
    bands[2] += (2 * np.pi * cutoff_hz / RATE_HZ) ** 4
    return np.asarray(solveh_banded(bands, np.diff(np.pad(accel_mps2, ((2, 2), (0, 0))), 2, axis=0) / RATE_HZ**2))
