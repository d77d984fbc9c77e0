"""Works out a leg sensor's motion on the world's axes, and how fast the errors in it grow."""

from dataclasses import dataclass, fields

import numpy as np
from scipy.constants import g as GRAVITY_MPS2
from scipy.ndimage import gaussian_filter1d

from ..inertial.attitude import attitude
from ..inertial.integration import integral
from ..inertial.samples import Floats, Samples
from ..inertial.stillness import moving_rms

LEAST_UNREST = 0.1  # about what noise leaves, so that ratios of unrest mean something at rest too

_SETTLING_S = 10.0  # slow, so that setting off or turning round is not taken for a tilt
_MISSED_SHARE = 0.15  # of a jolt that is too sharp for the sample rate
_VELOCITY_WALK = 0.003  # m/s per root second
_OFFSET_WALK = 0.05  # m/s2 per root second
_OFFSET_WALK_PER_RADPS = 0.015


@dataclass(frozen=True, eq=False)
class Leg:
    """One sensor's motion, a row for each sample. `velocity_mps` is the bare integral, which drifts.

    `unrest` joins turning and acceleration in one figure, roughly in rad/s. The variances are what each sample adds to
    the errors of the velocity and of the acceleration.
    """

    rate_hz: float
    t_s: Floats
    to_world: Floats  # rotation matrices
    spin_radps: Floats
    velocity_mps: Floats
    unrest: Floats
    velocity_variance: Floats
    offset_variance: Floats

    def __len__(self) -> int:
        return len(self.t_s)

    def count(self, duration_s: float) -> int:
        """Return the number of samples in a duration."""
        return round(duration_s * self.rate_hz)

    def smoothed(self, values: Floats, sigma_s: float) -> Floats:
        """Return the values smoothed by a Gaussian with a standard deviation of `sigma_s`."""
        return np.asarray(gaussian_filter1d(values, sigma_s * self.rate_hz, axis=0, mode="nearest"))

    def between(self, first: int, end: int) -> "Leg":
        return Leg(self.rate_hz, *(getattr(self, field.name)[first:end].copy() for field in fields(self)[1:]))


def fuse_leg(samples: Samples) -> Leg:
    """Fuse a stretch of samples, and integrate its acceleration."""
    rate_hz, step_s = samples.rate_hz, 1 / samples.rate_hz
    fused = attitude(samples, _SETTLING_S)
    to_world, accel_mps2 = fused.to_world, fused.free_accel_mps2
    spin_radps = to_world.apply(fused.gyro_radps)
    calm = (gaussian_filter1d(values, 0.02 * rate_hz, axis=0) for values in (accel_mps2 / 2, spin_radps[:, :2]))
    unrest = moving_rms(np.hstack(list(calm)), rate_hz, 0.2) + LEAST_UNREST
    steady_offset = _OFFSET_WALK**2 + _OFFSET_WALK_PER_RADPS**2 * np.square(spin_radps).sum(axis=1)
    return Leg(
        rate_hz,
        samples.t_s,
        to_world.as_matrix(),
        spin_radps,
        integral(accel_mps2, rate_hz),
        unrest,
        _VELOCITY_WALK**2 * step_s + _integration_variance(samples.accel_mps2, step_s),
        steady_offset * step_s + GRAVITY_MPS2**2 * _integration_variance(samples.gyro_radps, step_s),
    )


def horizontal_length(vectors: Floats) -> Floats:
    return np.asarray(np.hypot(vectors[..., 0], vectors[..., 1]))


def _integration_variance(values: Floats, step_s: float) -> Floats:
    """Return the variance of the error in integrating each sample. It is large where the signal bends sharply."""
    return np.pad(np.square(_MISSED_SHARE * step_s * np.diff(values, 2, axis=0)).sum(axis=1), 1)
