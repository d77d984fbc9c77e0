"""Estimates a gyroscope's bias from the seconds in which the sensor rests."""

import numpy as np

from .samples import Floats, Samples

_LARGEST_RADPS = np.radians(10)  # an MPU9250 that was never calibrated has up to 5 deg/s on each axis
_STEADY_RADPS = np.radians(3)  # the spread within a second, on a limb that is held still
_ALIKE_RADPS = np.radians(1)


def resting_radps(samples: Samples) -> Floats:
    """Return the gyroscope's reading at rest, in rad/s, or zero with under 2 s of rest. Any mounting will do.

    A steady turn reads as evenly as a rest. If it tilts the sensor, gravity gives it away. If it is about the vertical,
    only a rest beside it can: of two steady readings the smaller is taken for the bias.
    """
    half = round(samples.rate_hz / 2)
    count = len(samples) // (2 * half)
    gyro_radps = samples.gyro_radps[: count * 2 * half].reshape(count, 2 * half, 3)
    means_radps, spreads_radps = gyro_radps.mean(axis=1), np.linalg.norm(gyro_radps.std(axis=1), axis=1)
    sizes_radps = np.linalg.norm(means_radps, axis=1)
    early, late = samples.accel_mps2[: count * 2 * half].reshape(count, 2, half, 3).mean(axis=2).swapaxes(0, 1)
    tilted_rad = np.arctan2(np.linalg.norm(np.cross(early, late), axis=1), (early * late).sum(axis=1))
    rests = (spreads_radps < _STEADY_RADPS) & (sizes_radps < _LARGEST_RADPS) & (2 * tilted_rad < _ALIKE_RADPS)
    if rests.sum() < 2:
        return np.zeros(3)
    quietest = rests & (spreads_radps <= 2 * np.sort(spreads_radps[rests])[1])
    smallest_radps = means_radps[quietest][sizes_radps[quietest].argmin()]
    alike = np.linalg.norm(means_radps - smallest_radps, axis=1) < _ALIKE_RADPS
    return np.asarray(means_radps[quietest & alike].mean(axis=0))
