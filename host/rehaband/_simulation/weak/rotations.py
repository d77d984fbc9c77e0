"""Rotation matrices for long runs of samples. These are several times as fast as SciPy's general ones."""

import numpy as np

from ..body.skeleton import Array


def from_angles(angles: Array) -> Array:
    """Each row is a turn about z, then about the new y, then about the new x, in radians."""
    (cz, cy, cx), (sz, sy, sx) = np.cos(angles.T), np.sin(angles.T)
    rows = [
        [cz * cy, cz * sy * sx - sz * cx, cz * sy * cx + sz * sx],
        [sz * cy, sz * sy * sx + cz * cx, sz * sy * cx - cz * sx],
        [-sy, cy * sx, cy * cx],
    ]
    return np.ascontiguousarray(np.array(rows).transpose(2, 0, 1))


def angle_between(first: Array, second: Array) -> Array:
    """The one turn that leads from each attitude to the other, in radians."""
    return np.asarray(np.arccos(np.clip((np.sum(first * second, axis=(-2, -1)) - 1) / 2, -1, 1)))
