"""Reduces windows to a few harmonics of their cycle, and fits one to another in phase and rotation."""

from dataclasses import dataclass, replace

import numpy as np

from ..inertial.samples import Flags, Floats, Indices
from .windows import CHUNK_WINDOWS, Complexes, Windows

ORDERS = np.arange(1, 6)
NEAR_PACES = (0.74, 1.35)  # as multiples of the template's cadence
_PACE_STEP = 1.015
_SHIFTS = np.exp(2j * np.pi * np.linspace(0, 1, 48, endpoint=False)[:, None] * ORDERS)


@dataclass(frozen=True, eq=False)
class Cycles:
    """The repeated movement of each window, as gravity and five harmonics on each axis.

    Each sensor is in units of its root mean square in the template, so that both count alike.
    """

    gravity: Floats  # (windows, 3): the mean acceleration
    harmonics: Complexes  # (windows, sensors, 3, orders), as root mean squares
    size: Floats  # (windows, sensors): the root mean square of all the movement, repeated or not

    def __len__(self) -> int:
        return len(self.gravity)

    def __getitem__(self, which: Indices | Flags | slice) -> "Cycles":
        return Cycles(self.gravity[which], self.harmonics[which], self.size[which])

    def turned(self, rotations: Floats) -> "Cycles":
        """Rotate the cycles: all by one 3 x 3 matrix, or each by its own."""
        gravity = (rotations @ self.gravity[..., None])[..., 0]
        return Cycles(gravity, rotations[..., None, :, :] @ self.harmonics, self.size)

    def in_step_with(self, model: "Cycles") -> "Cycles":
        """Shift each cycle to the phase at which it best matches the model."""
        products = np.einsum("nsik,sik->nk", self.harmonics, model.harmonics[0].conj())
        shifts = _SHIFTS[(products @ _SHIFTS.T).real.argmax(axis=1)]
        return replace(self, harmonics=self.harmonics * shifts[:, None, None])

    def typical(self) -> "Cycles":
        """Return the median cycle. The cycles must be in step."""
        parts = (self.gravity, self.harmonics.real, self.harmonics.imag, self.size)
        gravity, real, imaginary, size = (np.median(part, axis=0, keepdims=True) for part in parts)
        return Cycles(gravity, real + 1j * imaginary, size)

    @property
    def strengths(self) -> Floats:
        """The size of each harmonic, as (windows, sensors, orders). Neither rotation nor phase changes it."""
        return np.asarray(np.linalg.norm(self.harmonics, axis=2))


def to_cycles(
    windows: Windows,
    cycle_s: float,
    scales: Floats,
    model: Cycles | None = None,
    pace_range: tuple[float, float] = NEAR_PACES,
) -> Cycles:
    """Reduce each window to its harmonics, at the pace within `pace_range` where they are strongest.

    A pace of 1 has a cycle of `cycle_s`. Each sensor is divided by its entry in `scales`. With a `model`, the
    harmonics are weighted as the model's are in choosing the pace.
    """
    slowest, fastest = np.round(np.log(pace_range) / np.log(_PACE_STEP))
    paces = _PACE_STEP ** np.arange(slowest, fastest + 1)
    taper, waves = windows.taper, windows.waves(paces[:, None] * ORDERS / cycle_s)
    basis = np.ascontiguousarray(waves.reshape(-1, windows.length).T).view(np.float64)
    chunks = []
    for chunk in windows.chunks():
        values = chunk / scales[:, None, None]
        means = values @ taper
        values -= means[..., None]
        spectra = (values.reshape(-1, windows.length) @ basis).view(np.complex128)
        spectra = spectra.reshape(*means.shape, *waves.shape[:2])
        strengths = np.sqrt((spectra.real**2 + spectra.imag**2).sum(axis=2))
        best = (strengths * (model.strengths[:, :, None] if model else strengths)).sum(axis=(1, 3)).argmax(axis=1)
        size = np.sqrt((values**2 @ taper).sum(axis=2))
        chunks.append((means[:, 0], spectra[np.arange(len(best)), :, :, best], size))
    return Cycles(*map(np.concatenate, zip(*chunks, strict=True)))


def nearest_rotation(products: Floats) -> Floats:
    """Return the least-squares rotation of vectors onto targets, given their summed outer products (Kabsch)."""
    left, _, right = np.linalg.svd(products)
    left[..., 2] *= np.sign(np.linalg.det(left @ right))[..., None]
    return np.asarray(left @ right)


def best_rotations(cycles: Cycles, model: Cycles) -> Floats:
    """Return, for each cycle, the rotation that brings it closest to the model at any phase."""
    found = [np.empty((0, 3, 3))]
    for first in range(0, len(cycles), CHUNK_WINDOWS):
        chunk = cycles[first : first + CHUNK_WINDOWS]
        by_order = np.einsum("sik,nsjk->nijk", model.harmonics[0].conj(), chunk.harmonics)
        products = np.moveaxis((by_order @ _SHIFTS.T).real, -1, 1)
        products += np.einsum("i,nj->nij", model.gravity[0], chunk.gravity)[:, None]
        singular = np.linalg.svd(products, compute_uv=False)
        singular[..., 2] *= np.sign(np.linalg.det(products))  # a mirror image is no rotation
        found.append(nearest_rotation(products[np.arange(len(chunk)), singular.sum(axis=2).argmax(axis=1)]))
    return np.concatenate(found)


def angle_deg(one: Floats, other: Floats) -> Floats:
    """Return the angle between two rotation matrices, or stacks of them, in degrees."""
    return np.asarray(np.degrees(np.arccos(np.clip(((one * other).sum(axis=(-2, -1)) - 1) / 2, -1, 1))))
