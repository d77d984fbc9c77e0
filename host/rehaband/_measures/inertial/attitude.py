"""Orientation with hindsight, by Laidig and Seel's offline VQF."""

from dataclasses import dataclass

import numpy as np
from scipy.constants import g as GRAVITY_MPS2
from scipy.spatial.transform import Rotation
from vqf import offlineVQF

from .samples import Floats, Samples


@dataclass(frozen=True, eq=False)
class Attitude:
    """`to_world` turns each sample's vectors into a world with z up. Its heading is arbitrary, and drifts."""

    to_world: Rotation
    gyro_radps: Floats  # without its bias, on the sensor's axes
    free_accel_mps2: Floats  # without gravity, on the world's axes


def attitude(samples: Samples, settling_s: float = 3.0) -> Attitude:
    """`settling_s` is how long the accelerometer takes to correct the tilt."""
    gyro, accel = (np.ascontiguousarray(values) for values in (samples.gyro_radps, samples.accel_mps2))
    fused = offlineVQF(gyro, accel, None, 1 / samples.rate_hz, {"tauAcc": settling_s})
    to_world = Rotation.from_quat(fused["quat6D"], scalar_first=True)
    return Attitude(to_world, gyro - fused["bias"], to_world.apply(accel) - [0, 0, GRAVITY_MPS2])
