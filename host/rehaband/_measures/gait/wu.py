"""Tracks a leg as Wu does (chapter 3), as the baseline: the velocity is reset in each stance, and drifts between."""

import numpy as np

from ..inertial.integration import integral
from ..inertial.samples import Floats
from ..inertial.stillness import moving_rms, periods
from .shank import velocity_per_lever
from .swings import Swings

_FOOT_STILL_MPS2 = np.sqrt(0.025)
_SHANK_STILL_RADPS = np.sqrt(2.0)


def foot_trajectory(swings: Swings) -> Floats:
    leg = swings.leg
    jolt_mps2 = moving_rms(np.gradient(leg.velocity_mps, axis=0) * leg.rate_hz, leg.rate_hz, 0.1)
    resets = []
    for first, end in _stances(swings):
        # Many a foot never gets under his threshold. Its calmest moment then has to do.
        still = periods(jolt_mps2[first:end] <= max(_FOOT_STILL_MPS2, jolt_mps2[first:end].min()))
        resets.append(first + sum(max(still, key=lambda period: period[1] - period[0])) // 2)
    return _reset(swings, resets, np.zeros_like(leg.velocity_mps))


def shank_trajectory(swings: Swings, lever_m: float) -> Floats:
    leg = swings.leg
    rate_radps = moving_rms(leg.spin_radps, leg.rate_hz, 0.1)
    energy = np.square(leg.spin_radps).sum(axis=1, keepdims=True)
    unevenness = moving_rms(np.gradient(energy, axis=0), leg.rate_hz, 0.05)
    resets = []
    for first, end in _stances(swings):
        slow = rate_radps[first:end] <= max(_SHANK_STILL_RADPS, rate_radps[first:end].min())
        resets.append(first + int(np.where(slow, unevenness[first:end], np.inf).argmin()))
    return _reset(swings, resets, lever_m * velocity_per_lever(swings))


def _stances(swings: Swings) -> list[tuple[int, int]]:
    """Return the calm samples around each stance, as a first and an end, so that no threshold is met in mid-swing."""
    middles = np.union1d(swings.before, swings.after)
    reach = swings.leg.count(0.25)
    spans = periods(swings.calm > 0.5)
    ends = np.array([end for _, end in spans])
    holding = (spans[min(at, len(spans) - 1)] for at in np.searchsorted(ends, middles, side="right"))
    return [
        (min(max(first, middle - reach), middle), max(min(end, middle + reach), middle + 1))
        for middle, (first, end) in zip(middles.tolist(), holding, strict=True)
    ]


def _reset(swings: Swings, resets: list[int], stance_mps: Floats) -> Floats:
    """Return the position in metres, with the velocity set to `stance_mps` at each of the samples `resets`."""
    leg = swings.leg
    at = np.minimum(np.sort(resets), len(leg) - 1)
    latest = at[np.maximum(np.searchsorted(at, np.arange(len(leg)), side="right") - 1, 0)]
    # He takes gravity from a standing start. With none to hand, we take what is left of it over the whole walk.
    drift_mps = (leg.velocity_mps - stance_mps)[at[[0, -1]]]
    left_over_mps2 = (drift_mps[1] - drift_mps[0]) / (leg.t_s[at[-1]] - leg.t_s[at[0]])
    velocity_mps = leg.velocity_mps - np.outer(leg.t_s - leg.t_s[0], left_over_mps2)
    return integral(velocity_mps - (velocity_mps - stance_mps)[latest], leg.rate_hz)
