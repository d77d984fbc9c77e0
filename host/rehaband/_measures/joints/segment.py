"""Works out one sensor's motion in the world, without tremor, and what that tells of where the sensor sits."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d
from scipy.signal import butter, filtfilt, sosfiltfilt
from scipy.spatial.transform import Rotation

from ..inertial.attitude import UP, attitude
from ..inertial.samples import Floats, Samples

DOWN = -UP

_VOLUNTARY_HZ = 2.5  # passes 98 % at 1.5 Hz, and 2 % of a tremor at 4 Hz
_WORKING_HZ = 20  # what is left needs no more
_HIGH_PASS_HZ = 0.3  # below this, errors of tilt outweigh an arm's acceleration
_HEADING_S = 5.0
_RATIO_S = 1.5
_FAINT_RADPS2 = 0.1
_LEVER_RIDGE = 0.02  # regularises the fit of the levers, as a share of the mean of its normal matrix's diagonal
_LASTING_HZ, _LASTING_MPS2 = 0.2, 0.7  # together they would heave a sensor by 0.9 m


@dataclass(frozen=True, eq=False)
class Segment:
    """The motion of the body segment that one sensor is on.

    `to_world` holds a matrix a sample. The vectors are on the world's axes, and gravity is taken out.
    """

    rate_hz: float
    to_world: Floats
    turn_radps: Floats
    accel_mps2: Floats

    def in_world(self, vector: Floats) -> Floats:
        return self.to_world @ vector

    @cached_property
    def swing(self) -> Floats:
        """A matrix a sample. Times a lever on the sensor's axes, it gives the tip's acceleration about the pivot."""
        return self.derivative(np.cross(self.turn_radps[:, :, None], self.to_world, axis=1))

    def derivative(self, values: Floats) -> Floats:
        return np.asarray(np.gradient(values, 1 / self.rate_hz, axis=0))

    @cached_property
    def misreads_gravity(self) -> bool:
        """Whether it shows a lasting push up or down. That is a fault of the accelerometer, and spoils the tilt."""
        lasting_mps2 = filtered(self.accel_mps2[:, 2], self.rate_hz, _LASTING_HZ, "lowpass", order=2)
        return bool(np.percentile(np.abs(lasting_mps2), 90) > _LASTING_MPS2)

    def high_passed(self, values: Floats) -> Floats:
        return filtered(values, self.rate_hz, _HIGH_PASS_HZ, "highpass", order=2)

    def local_length_m(self, accel_mps2: Floats, per_metre: Floats, usual: float) -> Floats:
        """Return a column of the lengths, in metres, by which `per_metre` best explains an acceleration.

        Each is fitted over the seconds around its sample, and tends to `usual` where there is little movement.
        """
        accel_mps2, per_metre = self.high_passed(accel_mps2), self.high_passed(per_metre)
        shared, own = (
            gaussian_filter1d(np.sum(values * per_metre, axis=1, keepdims=True), _RATIO_S * self.rate_hz, axis=0)
            for values in (accel_mps2, per_metre)
        )
        return np.asarray((shared + usual * _FAINT_RADPS2**2) / (own + _FAINT_RADPS2**2))

    def aligned_with(self, wrist: "Segment", turn_weight_mps: float, lever_m: Floats | None = None) -> "Segment":
        """Return this segment turned to the wrist's heading. Both drift, so they are matched every few seconds.

        Joined segments are pushed the same way, and mostly turn the same way; the weight sets a rate of turn beside an
        acceleration. Where this one does neither, its heading is arbitrary and does no harm. Given the lever from a
        joint to the wrist, the wrist's push is taken at that joint.
        """
        accel_mps2 = wrist.accel_mps2 if lever_m is None else wrist.accel_mps2 - wrist.swing @ lever_m
        agreement = _level(self.high_passed(accel_mps2)) * _level(self.high_passed(self.accel_mps2)).conj()
        agreement += turn_weight_mps**2 * _level(wrist.turn_radps) * _level(self.turn_radps).conj()
        kept = np.exp(-1 / (_HEADING_S * self.rate_hz))
        turn = headings(np.angle(filtfilt([1 - kept], [1, -kept], np.pad(agreement, 1), padlen=0)[1:-1]))
        turned = (np.einsum("nij,nj->ni", turn, values) for values in (self.turn_radps, self.accel_mps2))
        return Segment(self.rate_hz, turn @ self.to_world, *turned)


def headings(angles_rad: Floats) -> Floats:
    """Return the rotation matrices of these turns about the vertical."""
    return np.asarray(Rotation.from_rotvec(np.outer(angles_rad, UP)).as_matrix())


def to_segment(samples: Samples) -> Segment:
    """Fuse a stretch of samples, filter out its tremor, and thin it to about 20 Hz."""
    fused = attitude(samples)
    step = max(int(samples.rate_hz / _WORKING_HZ), 1)
    to_world, accel_mps2 = (
        filtered(values, samples.rate_hz, _VOLUNTARY_HZ, "lowpass", order=4, ends=ends)
        for values, ends in ((fused.to_world.as_matrix(), "odd"), (fused.free_accel_mps2, "even"))
    )
    # The rate comes from the smoothed attitude. A tremor that goes round leaves a steady turn in the smoothed rate.
    spin = np.gradient(to_world, 1 / samples.rate_hz, axis=0)[::step] @ to_world[::step].swapaxes(1, 2)
    turn_radps = (spin - spin.swapaxes(1, 2))[:, [2, 0, 1], [1, 2, 0]] / 2
    return Segment(samples.rate_hz / step, to_world[::step].copy(), turn_radps, accel_mps2[::step].copy())


def levers(accel_mps2: Floats, *segments: Segment, faint_radps2: float = 0.0) -> list[Floats]:
    """Fit a lever, in metres on each segment's axes, so that their swings add up to the acceleration.

    What no turn reveals stays zero.
    """
    high_passed = segments[0].high_passed
    swings = high_passed(np.concatenate([segment.swing for segment in segments], axis=2)).reshape(-1, 3 * len(segments))
    normal = swings.T @ swings
    ridge = (_LEVER_RIDGE * np.trace(normal) / len(normal) + len(accel_mps2) * faint_radps2**2 + 1e-9) * np.eye(
        len(normal)
    )
    return list(np.linalg.solve(normal + ridge, swings.T @ high_passed(accel_mps2).ravel()).reshape(-1, 3))


def filtered(values: Floats, rate_hz: float, cutoff_hz: float, kind: str, order: int, ends: str = "even") -> Floats:
    """Apply a Butterworth filter forwards and backwards, so that it has no delay."""
    padding = min(len(values) - 1, round(2 * rate_hz / cutoff_hz))
    return np.asarray(
        sosfiltfilt(_sections(order, cutoff_hz / rate_hz, kind), values, axis=0, padtype=ends, padlen=padding)
    )


@lru_cache(maxsize=16)
def _sections(order: int, cycles_a_sample: float, kind: str) -> Floats:
    return np.asarray(butter(order, cycles_a_sample, kind, fs=1, output="sos"))


def length(vectors: Floats) -> Floats:
    return np.asarray(np.linalg.norm(vectors, axis=-1, keepdims=True))


def unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(length(vectors), 1e-12))


def along(vectors: Floats, directions: Floats) -> Floats:
    """Return the part of each vector that lies along a unit direction."""
    return np.asarray(np.sum(vectors * directions, axis=-1, keepdims=True) * directions)


def on_axes(frames: Floats, vectors: Floats) -> Floats:
    """Return the world's vectors on the axes of these frames."""
    return np.asarray(np.einsum("nij,ni->nj", frames, vectors))


def across(vectors: Floats, directions: Floats) -> Floats:
    """Return the part of each vector that is at right angles to a unit direction."""
    return vectors - along(vectors, directions)


def _level(vectors: Floats) -> NDArray[np.complex128]:
    return np.asarray(vectors[:, 0] + 1j * vectors[:, 1])
