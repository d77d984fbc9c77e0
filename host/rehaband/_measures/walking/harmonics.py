"""A window of repeated movement as a few harmonics of its cycle, and the phase and rotation that fit it to another."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.signal.windows import hann

from ..inertial.samples import Flags, Floats, Indices
from .windows import RATE_HZ, Windows

Complexes = NDArray[np.complex128]

ORDERS = np.arange(1, 6)
_PACES = 1.015 ** np.arange(-20, 21)  # from 0.74 to 1.35 times the template's
_SHIFTS = np.exp(2j * np.pi * np.linspace(0, 1, 48, endpoint=False)[:, None] * ORDERS)
_CHUNK = 1024


@dataclass(frozen=True, eq=False)
class Cycles:
    """One for each window. Each sensor is in units of its spread in the template, so that both count alike."""

    gravity: Floats  # (windows, 3): the mean acceleration
    harmonics: Complexes  # (windows, sensors, 3, orders), as root mean squares
    size: Floats  # (windows, sensors): the root mean square of all the movement, repeated or not

    def __len__(self) -> int:
        return len(self.gravity)

    def __getitem__(self, which: Indices | Flags | slice) -> "Cycles":
        return Cycles(self.gravity[which], self.harmonics[which], self.size[which])

    def turned(self, rotations: Floats) -> "Cycles":
        """By one rotation, or by one each."""
        gravity = (rotations @ self.gravity[..., None])[..., 0]
        return Cycles(gravity, rotations[..., None, :, :] @ self.harmonics, self.size)

    def in_step_with(self, model: "Cycles") -> "Cycles":
        products = np.einsum("nsik,sik->nk", self.harmonics, model.harmonics[0].conj())
        shifts = _SHIFTS[(products @ _SHIFTS.T).real.argmax(axis=1)]
        return replace(self, harmonics=self.harmonics * shifts[:, None, None])

    def typical(self) -> "Cycles":
        """The median of cycles that are in step."""
        parts = (self.gravity, self.harmonics.real, self.harmonics.imag, self.size)
        gravity, real, imaginary, size = (np.median(part, axis=0, keepdims=True) for part in parts)
        return Cycles(gravity, real + 1j * imaginary, size)

    @property
    def strengths(self) -> Floats:
        """(windows, sensors, orders), which neither rotation nor phase changes."""
        return np.asarray(np.linalg.norm(self.harmonics, axis=2))


def to_cycles(windows: Windows, cycle_s: float, scales: Floats, model: Cycles | None = None) -> Cycles:
    """Each window at the pace where its harmonics are strongest, weighted as the model's are if there is one."""
    taper = hann(windows.length + 2)[1:-1]
    taper /= taper.sum()
    frequencies_hz = _PACES[:, None, None] * ORDERS[:, None] / cycle_s
    t_s = (np.arange(windows.length) - windows.length // 2) / RATE_HZ
    waves = np.sqrt(2) * taper * np.exp(-2j * np.pi * frequencies_hz * t_s) * (frequencies_hz < RATE_HZ / 2)
    basis = np.ascontiguousarray(waves.reshape(-1, windows.length).T).view(np.float64)
    chunks = []
    for first in range(0, max(len(windows), 1), _CHUNK):
        values = windows.values(slice(first, first + _CHUNK)) / scales[:, None, None]
        means = values @ taper
        values -= means[..., None]
        spectra = (values.reshape(-1, windows.length) @ basis).view(np.complex128)
        spectra = spectra.reshape(*means.shape, *waves.shape[:2])
        strengths = np.sqrt((spectra.real**2 + spectra.imag**2).sum(axis=2))
        paces = (strengths * (model.strengths[:, :, None] if model else strengths)).sum(axis=(1, 3)).argmax(axis=1)
        size = np.sqrt((values**2 @ taper).sum(axis=2))
        chunks.append((means[:, 0], spectra[np.arange(len(paces)), :, :, paces], size))
    return Cycles(*map(np.concatenate, zip(*chunks, strict=True)))


def nearest_rotation(products: Floats) -> Floats:
    """Kabsch: given sums of the outer products of targets and vectors, the least-squares turn of one onto the other."""
    left, _, right = np.linalg.svd(products)
    left[..., 2] *= np.sign(np.linalg.det(left @ right))[..., None]
    return np.asarray(left @ right)


def best_rotations(cycles: Cycles, model: Cycles) -> Floats:
    """For each cycle, the rotation that brings it closest to the model at any phase."""
    found = [np.empty((0, 3, 3))]
    for first in range(0, len(cycles), _CHUNK):
        chunk = cycles[first : first + _CHUNK]
        by_order = np.einsum("sik,nsjk->nijk", model.harmonics[0].conj(), chunk.harmonics)
        products = np.moveaxis((by_order @ _SHIFTS.T).real, -1, 1)
        products += np.einsum("i,nj->nij", model.gravity[0], chunk.gravity)[:, None]
        singular = np.linalg.svd(products, compute_uv=False)
        singular[..., 2] *= np.sign(np.linalg.det(products))  # a mirror image is no rotation
        found.append(nearest_rotation(products[np.arange(len(chunk)), singular.sum(axis=2).argmax(axis=1)]))
    return np.concatenate(found)


def angle_deg(one: Floats, other: Floats) -> Floats:
    """Between rotations."""
    return np.asarray(np.degrees(np.arccos(np.clip(((one * other).sum(axis=(-2, -1)) - 1) / 2, -1, 1))))
