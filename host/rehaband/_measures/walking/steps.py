"""Finds long walks by the rhythm of the steps, which reaches the wrist whatever the arm's posture."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.linalg import norm
from scipy.constants import g as GRAVITY_MPS2

from ..inertial.samples import Flags, Floats
from .windows import Complexes, Windows

STEADY_WINDOWS = 30  # longer than a flight of stairs, at whose end the cadence changes
_CADENCE_TOLERANCE = 0.05
_STEADY_SHARE = 0.8
_CADENCE_HZ = (0.8, 2.3)  # 48 to 138 steps a minute
_TRIED_HZ = np.geomspace(0.6, 3.2, 256)  # wider, so that running does not settle on the limit and seem steady
_LEAST_STEP_G = 0.025
_MOST_BOUNCE_G = 0.35  # running and jumping give more
_LARGEST_STEP_M = 0.035  # 10 cm from top to bottom, which is more than a walker's body rises
_STRIDE_ORDERS = np.arange(1, 5)  # the stride, the step, and the overtones that a heel's strike adds
_LEAST_PERIODIC_SHARE = 0.6
_HORIZONTAL_WEIGHT = 0.5  # in finding the cadence, as a wide swing would otherwise drown the steps
_FREE_SWAY_RATIO = 2.0
_RESTING_SWAY_G = 0.2
_RESTING_CADENCE_HZ = 1.45  # 87 steps a minute
_LEANING_SWAY_G = 0.3
_LEANING_CADENCE_HZ = 1.0  # 60 steps a minute; a slower stride has the pace of arm exercises
_LEANING_RATIO = 0.85  # of the sway at each stride to that at each step
_FEWEST_GAIT_WINDOWS, _LEAST_GAIT_SHARE = 10, 1 / 3
_STILL_G = 0.015


@dataclass(frozen=True, eq=False)
class _Steps:
    """The stepping rhythm of each window. Sizes are root mean squares, and no turn of the sensor changes them."""

    cadence_hz: Floats
    step_g: Floats  # all the acceleration at the cadence
    bounce_g: Floats  # its vertical part
    step_sway_g: Floats  # its horizontal part
    stride_sway_g: Floats  # the horizontal acceleration at half the cadence
    movement_g: Floats  # at all frequencies, weighted as in finding the cadence
    periodic_g: Floats  # the same, at the stride's first four harmonics

    @property
    def is_gait(self) -> Flags:
        """Whether each window has the cadence, the size and the small sway of walking."""
        has_cadence = (self.cadence_hz > _CADENCE_HZ[0]) & (self.cadence_hz < _CADENCE_HZ[1])
        step_m = self.step_g * GRAVITY_MPS2 / (2 * np.pi * self.cadence_hz) ** 2
        has_size = (self.step_g > _LEAST_STEP_G) & (self.bounce_g < _MOST_BOUNCE_G) & (step_m < _LARGEST_STEP_M)
        is_periodic = self.periodic_g > _LEAST_PERIODIC_SHARE * self.movement_g
        sway_g = np.hypot(self.step_sway_g, self.stride_sway_g)
        # A free arm bounces with the body, and swings as a pendulum, which feels little force across itself.
        is_free = sway_g < _FREE_SWAY_RATIO * self.bounce_g
        # A hand on a rail damps the bounce, and the forearm only rocks a little. On a stepper it rocks further or more
        # slowly, and on a bicycle more slowly still.
        is_resting = (sway_g < _RESTING_SWAY_G) & (self.cadence_hz > _RESTING_CADENCE_HZ)
        # A slower walker leans from one foot to the other, which rocks a resting forearm once a stride too.
        # A stepper or a bicycle rocks it mostly at the cadence.
        has_lean = self.stride_sway_g > _LEANING_RATIO * self.step_sway_g
        is_leaning = has_lean & (sway_g < _LEANING_SWAY_G) & (self.cadence_hz > _LEANING_CADENCE_HZ)
        return np.asarray(has_cadence & has_size & is_periodic & (is_free | is_resting | is_leaning))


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
    """Find each window's cadence, and measure the acceleration at that cadence."""
    taper, waves = windows.taper, windows.waves(_TRIED_HZ[:, None] / 2 * _STRIDE_ORDERS)
    stride_waves, step_waves = waves[:, 0], waves[:, 1]
    weights = np.array([1, *[_HORIZONTAL_WEIGHT] * 3])[:, None]
    chunks = []
    for values in windows.chunks():
        parts_g = _vertical_and_horizontal(values[:, 0], taper)
        weighted_g = parts_g * weights
        # A limp or a wide swing adds a line at the stride's frequency. It counts for its step, not against it.
        best = (_spectrum(weighted_g, step_waves) + _spectrum(weighted_g, stride_waves) / 2).argmax(axis=1)
        lines_g = np.abs(parts_g @ waves[best].swapaxes(1, 2))  # (windows, rows, orders)
        step_g, bounce_g = norm(lines_g[..., 1], axis=1), lines_g[:, 0, 1]
        stride_sway_g, step_sway_g = norm(lines_g[:, 1:, :2], axis=1).T
        movement_g, periodic_g = np.sqrt((weighted_g**2 @ taper).sum(axis=1)), norm(lines_g * weights, axis=(1, 2))
        chunks.append((_TRIED_HZ[best], step_g, bounce_g, step_sway_g, stride_sway_g, movement_g, periodic_g))
    return _Steps(*map(np.concatenate, zip(*chunks, strict=True)))


def _spectrum(parts_g: Floats, waves: Complexes) -> Floats:
    """Return each window's root mean square at each wave's frequency, over all its rows, in g."""
    real, imaginary = (np.tensordot(parts_g, part.T, 1) for part in (waves.real, waves.imag))
    return np.asarray(np.sqrt((real**2 + imaginary**2).sum(axis=1)))


def _vertical_and_horizontal(accel_g: Floats, taper: Floats) -> Floats:
    """Split windows of acceleration, less their mean, into one vertical and three horizontal rows, in g.

    The magnitude stands for the vertical part, as it stays right while the limb tilts.
    """
    magnitude_g, gravity_g = norm(accel_g, axis=1, keepdims=True), accel_g @ taper
    up = gravity_g / np.maximum(norm(gravity_g, axis=1, keepdims=True), 1e-9)
    vertical_g = magnitude_g - (magnitude_g @ taper)[..., None]
    return np.concatenate([vertical_g, np.cross(accel_g, up[..., None], axis=1)], axis=1)
