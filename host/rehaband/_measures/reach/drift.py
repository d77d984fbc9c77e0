"""Estimates the error of an integrated velocity, with a Kalman smoother on the sensor's errors.

It has two pseudo-measurements: a resting hand has no velocity, and any hand stays within an arm's length of the body.
"""

from typing import NamedTuple

import numpy as np
from scipy.constants import g as GRAVITY_MPS2
from scipy.spatial.transform import Rotation

from ..inertial.attitude import UP, Attitude
from ..inertial.integration import integral
from ..inertial.samples import Floats, Indices
from .tremor import without_tremor

_STEP_S = 0.1
# The state: the hand's position from the middle of its workspace, and then the errors. The lag is the gyroscope's.
_POSITION, _VELOCITY, _TILT, _ACCEL_BIAS, _GYRO_BIAS, _LAG = (
    slice(first, end) for first, end in ((0, 3), (3, 6), (6, 8), (8, 11), (11, 14), (14, 15))
)
_SIZES = (3, 3, 2, 3, 3, 1)
_MEASURED = slice(0, 6)
_EYE_MEASURED = np.eye(sum(_SIZES))[:, _MEASURED]
# Standard deviations for a consumer IMU, in SI units: at first, and gained in a second at rest and at 1 rad/s.
_INITIAL_SD = np.repeat([0.5, 1.0, 0.1, 0.15, 0.01, 0.005], _SIZES)
_PROCESS_SD = np.repeat([0.05, 0.005, 3e-4, 1e-3, 1e-4, 0], _SIZES)
_TURNING_SD = np.repeat([0, 0.005, 2e-3, 0.01, 0, 0], _SIZES)
_WORKSPACE_M = 0.7  # the spread of the hand's position, as if drawn afresh every second
# Factors on the process noise in turning, and by how much each must lower the misfit, lest a few seconds decide.
_NOISE_SCALES = {1.0: 0, 4.0: 8, 16.0: 30}
_SURE_MPS = 0.02  # a rest with a wider spread may be none, and is not held against the sensor


class _Step(NamedTuple):
    """The filter at a knot, before its measurement update. `precision` is the innovation's inverse covariance."""

    state: Floats
    covariance: Floats
    innovation: Floats
    precision: Floats
    gain: Floats


class Drift:
    """A model of how the errors grow over one stretch. Its state is kept at the samples `knots`."""

    def __init__(self, fused: Attitude, rate_hz: float, stops: Indices) -> None:
        """Put a knot every tenth of a second, and at each of the samples `stops`."""
        count = len(fused.gyro_radps)
        self.knots = np.union1d(np.arange(0, count, round(_STEP_S * rate_hz)), np.append(stops, count - 1))
        self.raw_mps = integral(fused.free_accel_mps2, rate_hz)
        self._steps_s = np.diff(self.knots) / rate_hz

        def over_steps(values: Floats) -> Floats:
            return np.diff(integral(values, rate_hz)[self.knots], axis=0)

        force_mps2 = fused.free_accel_mps2 + GRAVITY_MPS2 * UP
        turning_radps = fused.to_world.apply(fused.gyro_radps)
        turned = over_steps(fused.to_world.as_matrix())
        rates = np.zeros((len(turned), len(_INITIAL_SD), len(_INITIAL_SD)))
        rates[:, _POSITION, _VELOCITY] = self._steps_s[:, None, None] * np.eye(3)
        rates[:, _VELOCITY, _TILT] = np.cross(np.eye(3)[:2], over_steps(force_mps2)[:, None]).swapaxes(1, 2)
        rates[:, _VELOCITY, _ACCEL_BIAS] = -turned
        rates[:, _VELOCITY, _LAG] = over_steps(np.cross(turning_radps, force_mps2))[:, :, None]
        rates[:, _TILT, _GYRO_BIAS] = -turned[:, :2]
        self._transitions = np.eye(len(_INITIAL_SD)) + rates + rates @ rates / 2

        # The fusion keeps leaning towards the accelerometer. That is a known error, and is taken back.
        by_gyro = fused.to_world[:-1] * Rotation.from_rotvec(fused.fed_radps[1:] / rate_hz)
        leaning = np.cumsum((by_gyro * fused.to_world[1:].inv()).as_rotvec()[:, :2], axis=0)
        inputs = np.zeros(rates.shape[:2])
        inputs[:, _POSITION] = over_steps(self.raw_mps)
        inputs[:, _TILT] = np.diff(np.vstack([[0, 0], leaning])[self.knots], axis=0)
        self._inputs = inputs + np.einsum("nij,nj->ni", rates, inputs) / 2

        steady_radps = without_tremor(turning_radps, rate_hz)  # a tremor's errors cancel
        self._turning_noise = over_steps(np.square(steady_radps).sum(axis=1))[:, None] * _TURNING_SD**2

    def noise_scale(self, raw_mps: Floats, spread_mps: Floats) -> float:
        """Return how many times noisier than a good sensor this one is, by the likelihood of the measurements."""
        spread_mps = spread_mps * (1 + spread_mps / _SURE_MPS)
        return min(_NOISE_SCALES, key=lambda one: _NOISE_SCALES[one] + _misfit(self._filter(raw_mps, spread_mps, one)))

    def smoothed(self, raw_mps: Floats, spread_mps: Floats, noise_scale: float) -> tuple[Floats, Floats]:
        """Return, for each knot, what to add to the raw velocity, and the standard deviation of that, in m/s.

        The measurement is that the true velocity there is 0 within `spread_mps`. The backward pass is Bryson and
        Frazier's, which inverts no covariance.
        """
        steps, size = self._filter(raw_mps, spread_mps, noise_scale), len(_INITIAL_SD)
        errors_mps, variances = np.empty((len(steps), 3)), np.empty(len(steps))
        adjoint, information, kept = np.zeros(size), np.zeros((size, size)), np.eye(size)
        for at, step in reversed(list(enumerate(steps))):
            kept[:, _MEASURED] = _EYE_MEASURED - step.gain
            adjoint, information = adjoint @ kept, kept.T @ information @ kept
            adjoint[_MEASURED] += step.precision @ step.innovation
            information[_MEASURED, _MEASURED] += step.precision
            rows = step.covariance[_VELOCITY]
            errors_mps[at] = step.state[_VELOCITY] + rows @ adjoint
            variances[at] = rows[:, _VELOCITY].trace() - np.vdot(rows @ information, rows)
            transition = self._transitions[at - 1]
            adjoint, information = adjoint @ transition, transition.T @ information @ transition
        return errors_mps, np.sqrt(np.maximum(variances, 0))

    def _filter(self, raw_mps: Floats, spread_mps: Floats, noise_scale: float) -> list[_Step]:
        """Run the Kalman filter forwards, and return its step at each knot."""
        measured = np.hstack([np.zeros_like(raw_mps), -raw_mps])
        variances = np.repeat(np.column_stack([np.full(len(measured), _WORKSPACE_M**2 / _STEP_S), spread_mps**2]), 3, 1)
        measurement_noises = variances[:, :, None] * np.eye(measured.shape[1])
        noises = self._steps_s[:, None] * _PROCESS_SD**2 + noise_scale**2 * self._turning_noise
        state, covariance, steps = np.zeros(len(_INITIAL_SD)), np.diag(_INITIAL_SD**2), []
        for at in range(len(measured)):
            precision = np.linalg.inv(covariance[_MEASURED, _MEASURED] + measurement_noises[at])
            innovation, gain = measured[at] - state[_MEASURED], covariance[:, _MEASURED] @ precision
            steps.append(_Step(state, covariance, innovation, precision, gain))
            if at < len(self._transitions):
                transition = self._transitions[at]
                state = transition @ (state + gain @ innovation) + self._inputs[at]
                covariance = transition @ (covariance - gain @ covariance[_MEASURED]) @ transition.T
                covariance = (covariance + covariance.T) / 2 + np.diag(noises[at])
        return steps


def _misfit(steps: list[_Step]) -> float:
    """Return minus twice the log likelihood, but for a constant."""
    innovations, precisions = (
        np.array([step.innovation for step in steps]),
        np.array([step.precision for step in steps]),
    )
    squares = np.einsum("ni,nij,nj->n", innovations, precisions, innovations)
    return float(np.sum(squares - np.linalg.slogdet(precisions)[1]))
