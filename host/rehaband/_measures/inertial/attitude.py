"""Estimates orientation from a whole stretch at once, with Laidig and Seel's offline VQF."""

from dataclasses import dataclass

import numpy as np
from scipy.constants import g as GRAVITY_MPS2
from scipy.spatial.transform import Rotation
from vqf import offlineVQF

from .bias import resting_radps
from .samples import Floats, Samples

UP = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True, eq=False)
class Attitude:
    """A sensor's orientation and motion, a row for each sample.

    `to_world` turns each sample's vectors into a world with z up. Its heading is arbitrary, and drifts.
    """

    to_world: Rotation
    gyro_radps: Floats  # without its bias, on the sensor's axes
    free_accel_mps2: Floats  # without gravity, on the world's axes
    fed_radps: Floats  # what the fusion was given: the mean rate since the sample before, with what is left of the bias

    def __getitem__(self, rows: slice) -> "Attitude":
        return Attitude(self.to_world[rows], self.gyro_radps[rows], self.free_accel_mps2[rows], self.fed_radps[rows])


def attitude(samples: Samples, settling_s: float = 3.0) -> Attitude:
    """Fuse the gyroscope and the accelerometer. `settling_s` is how long the latter takes to correct the tilt."""
    gyro_radps = samples.gyro_radps - resting_radps(samples)  # VQF itself corrects no bias over 2 deg/s
    fed_radps = np.ascontiguousarray(_since_last_sample(gyro_radps))
    accel_mps2 = np.ascontiguousarray(samples.accel_mps2)
    fused = offlineVQF(fed_radps, accel_mps2, None, 1 / samples.rate_hz, {"tauAcc": settling_s})
    to_world = Rotation.from_quat(fused["quat6D"], scalar_first=True)
    return Attitude(to_world, gyro_radps - fused["bias"], to_world.apply(accel_mps2) - GRAVITY_MPS2 * UP, fed_radps)


def _since_last_sample(gyro_radps: Floats) -> Floats:
    """Return the mean rate since the sample before, as VQF expects. Raw readings would be half a sample early."""
    return np.asarray((gyro_radps + np.vstack([gyro_radps[:1], gyro_radps[:-1]])) / 2)
