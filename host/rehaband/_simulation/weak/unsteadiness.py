"""What an arm does unasked: it sways a little, and may shake."""

import numpy as np
from scipy.interpolate import CubicSpline

from ..body.skeleton import Array, Placement
from .rotations import from_angles
from .weakness import Weakness

FOREARM_M = 0.25

_SWAY_STEP_S = 0.7
_RESTING_SHARE = 1 / 3  # of the sway and tremor of a working arm
_FULL_TREMOR = np.radians([1.5, 0.5, 4])  # bending, sideways, and round the forearm
_TREMOR_HZ = (4, 5.3)
_TREMOR_STEP_S = 1.5  # its size and phase wander this slowly
_TREMOR_SIZE_SCATTER, _TREMOR_PHASE_SCATTER = 0.3, 1.5


def unsteady(band: Placement, t_s: Array, effort: Array, weakness: Weakness, random: np.random.Generator) -> Placement:
    """Add sway and tremor, as small turns of the forearm about the elbow. `effort` is 0 at rest and 1 at work."""
    sway = np.radians(weakness.sway_deg) * _wander(t_s, _SWAY_STEP_S, 3, random)
    size, drift = _wander(t_s, _TREMOR_STEP_S, 2, random).T[:, :, None]
    phase = 2 * np.pi * random.uniform(*_TREMOR_HZ) * t_s[:, None] + _TREMOR_PHASE_SCATTER * drift
    shaking = np.sin(phase + random.uniform(0, 2 * np.pi, 3))
    tremor = weakness.tremor * _FULL_TREMOR * (1 + _TREMOR_SIZE_SCATTER * size) * shaking
    share = _RESTING_SHARE + (1 - _RESTING_SHARE) * effort[:, None]
    return turn_forearm(band, from_angles(share * (sway + tremor)))


def turn_forearm(band: Placement, turn: Array) -> Placement:
    """Turn the band about the elbow, which stays where it is. `turn` is on the band's own axes."""
    attitude = band.attitude @ turn
    return Placement(band.position_m + FOREARM_M * (attitude[:, :, 0] - band.attitude[:, :, 0]), attitude)


def _wander(t_s: Array, step_s: float, columns: int, random: np.random.Generator) -> Array:
    """Smooth curves through values that are drawn every `step_s`, with a standard deviation of 1."""
    knots_s = np.arange(-step_s, t_s[-1] + 2 * step_s, step_s)
    return np.asarray(CubicSpline(knots_s, random.normal(size=(len(knots_s), columns)))(t_s))
