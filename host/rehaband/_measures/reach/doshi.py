"""Tracks as Doshi does (2011, chapter 6): in moves along the x or y of an accelerometer that does not turn."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.constants import g as GRAVITY_MPS2
from scipy.ndimage import uniform_filter1d
from scipy.signal import firwin, oaconvolve

from ..inertial.samples import Floats, Samples, Span
from ..inertial.stillness import periods

RATE_HZ = 100.0  # his settings are for this rate

_CORNERS_HZ, _TAPS = (0.135, 4.6), 1801  # the middles of his transition bands, and his delay of 900 samples
_ALPHA, _Q, _R = 1.0, 0.001, 0.079
_MEAN_SAMPLES, _ACTIVE_MPS2, _FEWEST_SAMPLES = 31, 0.2, 21
_PAUSE_SAMPLES = 30  # his 10 would part the push from the braking in all but brisk moves


def resampled(samples: Samples) -> Samples:
    """Return the samples at 100 Hz, the rate that his settings are for."""
    if samples.rate_hz > 1.5 * RATE_HZ:  # or the noise would fold down
        size = round(samples.rate_hz / RATE_HZ)
        samples = Samples(
            samples.start_s, samples.rate_hz, uniform_filter1d(samples.accel_mps2, size, axis=0), samples.gyro_radps
        )
    return samples.at(samples.start_s, RATE_HZ, round((len(samples) - 1) / samples.rate_hz * RATE_HZ) + 1)


def moves(samples: Samples, given: Sequence[Span] | None) -> Iterator[tuple[int, Floats, Floats]]:
    """Yield each move's first sample, its path in metres and its velocity in m/s, on the sensor's axes."""
    accel_mps2 = band_passed(samples.accel_mps2[:, :2])
    accel_mps2 -= accel_mps2.mean(axis=0)
    smooth_mps2 = uniform_filter1d(accel_mps2, _MEAN_SAMPLES, axis=0)
    for first, last in _activities(smooth_mps2) if given is None else given:
        axis = np.abs(smooth_mps2[first : last + 1]).max(axis=0).argmax()
        along_mps2 = accel_mps2[first : last + 1, axis]
        states = kalman(along_mps2 - along_mps2.mean())
        yield first, np.outer(states[:, 0], np.eye(3)[axis]), np.outer(states[:, 1], np.eye(3)[axis])


def tilt_degrees(samples: Samples, first: int, end: int) -> float:
    """Return how far gravity turned between the half seconds before and after a move."""
    size = round(RATE_HZ / 2)
    before = samples.accel_mps2[max(first - size, 0) : first + 1].mean(axis=0)
    after = samples.accel_mps2[end - 1 : end + size].mean(axis=0)
    return float(np.degrees(np.linalg.norm(after - before) / GRAVITY_MPS2))


def band_passed(accel_mps2: Floats) -> Floats:
    """Apply his band-pass filter, with no delay. His recordings had long rests at both ends, so ours get some."""
    taps = firwin(_TAPS, _CORNERS_HZ, window=("kaiser", 3.4), pass_zero=False, fs=RATE_HZ)  # 40 dB
    padded = np.pad(accel_mps2 - accel_mps2.mean(axis=0), ((_TAPS // 2,), (0,)), "mean", stat_length=50)
    return np.asarray(oaconvolve(padded, taps[:, None], "valid", axes=0))


def kalman(accel_mps2: Floats) -> Floats:
    """Return his Kalman filter's position, velocity and acceleration at each sample, from rest, in SI units."""
    transition = np.array([[1, 1 / RATE_HZ, 0], [0, 1, 1 / RATE_HZ], [0, 0, _ALPHA]])
    noise, state, covariance = np.diag([0, 0, _Q]), np.zeros(3), 0.1 * np.eye(3)
    states = np.empty((len(accel_mps2), 3))
    for at, reading in enumerate(accel_mps2):
        state, covariance = transition @ state, transition @ covariance @ transition.T + noise
        gain = covariance[2] / (covariance[2, 2] + _R)
        states[at] = state = state + gain * (reading - state[2])
        covariance = covariance - np.outer(gain, covariance[2])
    return states


def _activities(smooth_mps2: Floats) -> list[Span]:
    """Return the span of each move. Where both axes are active, the weaker is put down to cross-axis sensitivity."""
    signs = np.zeros_like(smooth_mps2)
    for axis in range(2):
        for sign in (-1, 1):
            for first, end in periods(sign * smooth_mps2[:, axis] > _ACTIVE_MPS2, _FEWEST_SAMPLES):
                signs[first:end, axis] = sign
    spans = []
    for axis, active in enumerate(signs.T != 0):
        for first, end in periods(active):
            both = np.abs(smooth_mps2[first:end][signs[first:end, 1 - axis] != 0])
            active[first:end] = not len(both) or both.max(axis=0).argmax() == axis
        for first, end in periods(~active)[1:-1]:
            active[first:end] = end - first <= _PAUSE_SAMPLES
        # A push with no braking is no move from rest to rest.
        spans += [(first, end - 1) for first, end in periods(active) if np.ptp(signs[first:end, axis]) == 2]
    return sorted(spans)
