"""Finds long walks by the body's bounce at each step, which reaches the wrist whatever the arm's posture."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.constants import g as GRAVITY_MPS2

from ..inertial.samples import Flags, Floats
from .windows import Windows

STEADY_WINDOWS = 30  # longer than a flight of stairs, at whose end the cadence changes
_CADENCE_TOLERANCE = 0.05
_STEADY_SHARE = 0.8
_CADENCE_HZ = (0.8, 2.3)  # 48 to 138 steps a minute
_TRIED_HZ = np.geomspace(0.6, 3.2, 256)  # wider, so that running does not settle on the limit and seem steady
_BOUNCE_G = (0.025, 0.35)  # pedalling gives less; running and jumping give more
_LEAST_PERIODIC_SHARE = 0.55
_FREE_SWAY_RATIO = 1.5
_RESTING_SWAY_M = 0.015
_FEWEST_GAIT_WINDOWS, _LEAST_GAIT_SHARE = 10, 1 / 3
_STILL_G = 0.02


@dataclass(frozen=True, eq=False)
class _Steps:
    """The stepping rhythm of each window. Sizes are root mean squares, and no turn of the sensor changes them."""

    cadence_hz: Floats
    bounce_g: Floats  # the acceleration's magnitude, at the cadence
    sway_g: Floats  # the horizontal acceleration, at the cadence and at half of it
    movement_g: Floats  # the magnitude, at all frequencies
    periodic_g: Floats  # the magnitude, at the cadence and at half of it

    @property
    def is_gait(self) -> Flags:
        """Whether each window has the cadence, the bounce and the small sway of walking."""
        has_cadence = (self.cadence_hz > _CADENCE_HZ[0]) & (self.cadence_hz < _CADENCE_HZ[1])
        has_bounce = (self.bounce_g > _BOUNCE_G[0]) & (self.bounce_g < _BOUNCE_G[1])
        is_periodic = self.periodic_g > _LEAST_PERIODIC_SHARE * self.movement_g
        # A free arm swings as a pendulum, which feels little force across itself. A hand on a rail damps the bounce,
        # but then the wrist hardly moves. Steppers and cross trainers work the wrist to and fro, and are neither.
        is_free = self.sway_g < _FREE_SWAY_RATIO * self.bounce_g
        is_resting = self.sway_g * GRAVITY_MPS2 / (2 * np.pi * self.cadence_hz) ** 2 < _RESTING_SWAY_M
        return np.asarray(has_cadence & has_bounce & is_periodic & (is_free | is_resting))


def steady_walking(windows: Windows) -> Flags:
    """Flag the windows that lie in 30 s or more of steps at one cadence."""
    steps = _measure_steps(windows)
    is_gait, is_walking = steps.is_gait, np.zeros(len(windows), bool)
    for first, end in windows.runs(np.ones(len(windows), bool), STEADY_WINDOWS):
        spans = sliding_window_view(np.arange(first, end), STEADY_WINDOWS)
        cadence_hz = steps.cadence_hz[spans]
        deviation = np.abs(cadence_hz / np.median(cadence_hz, axis=1, keepdims=True) - 1)
        keeps_time = is_gait[spans] & (deviation < _CADENCE_TOLERANCE)
        # A span must start and end on steps, or it would take in what came before and after the walk.
        is_steady = keeps_time[:, 0] & keeps_time[:, -1] & (keeps_time.mean(axis=1) >= _STEADY_SHARE)
        is_walking[spans[is_steady]] = True
    return is_walking & (steps.movement_g > _STILL_G)  # a span may hold a gesture or a stop, and a stop is no walk


def holds_steps(windows: Windows) -> bool:
    """Tell whether at least 10 windows, and a third of all, have the rhythm of walking, steady or not."""
    if len(windows) < _FEWEST_GAIT_WINDOWS:
        return False
    return bool(_measure_steps(windows).is_gait.sum() >= max(_FEWEST_GAIT_WINDOWS, _LEAST_GAIT_SHARE * len(windows)))


def _measure_steps(windows: Windows) -> _Steps:
    """Find each window's cadence in the acceleration's magnitude, and measure the movement at that cadence."""
    taper, step_waves, stride_waves = windows.taper, windows.waves(_TRIED_HZ), windows.waves(_TRIED_HZ / 2)
    chunks = []
    for values in windows.chunks():
        accel_g = values[:, 0]
        magnitude_g = np.linalg.norm(accel_g, axis=1)
        magnitude_g -= (magnitude_g @ taper)[:, None]
        at_step_g, at_stride_g = np.abs(magnitude_g @ step_waves.T), np.abs(magnitude_g @ stride_waves.T)
        # A limp or a wide swing adds a line at the stride's frequency. It counts for its step, not against it.
        best = (at_step_g + at_stride_g / 2).argmax(axis=1)
        bounce_g, uneven_g = (each[np.arange(len(best)), best] for each in (at_step_g, at_stride_g))
        movement_g, periodic_g = np.sqrt(magnitude_g**2 @ taper), np.hypot(bounce_g, uneven_g)

        gravity_g = accel_g @ taper
        up = gravity_g / np.maximum(np.linalg.norm(gravity_g, axis=1, keepdims=True), 1e-9)
        horizontal_g = np.cross(accel_g, up[..., None], axis=1)
        sway_g = np.linalg.norm(horizontal_g @ np.stack([step_waves[best], stride_waves[best]], axis=2), axis=(1, 2))
        chunks.append((_TRIED_HZ[best], bounce_g, sway_g, movement_g, periodic_g))
    return _Steps(*map(np.concatenate, zip(*chunks, strict=True)))
