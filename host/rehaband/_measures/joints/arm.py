"""The arm as two bars, from a sensor on the wrist and one on the upper arm or the shoulder."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solveh_banded

from ..inertial.integration import integral
from ..inertial.samples import Floats
from ..inertial.stillness import agitation
from .segment import DOWN, Segment, across, along, length, levers, unit

UPPER_ARM_M, FOREARM_M = 0.31, 0.25  # an adult of 1.70 m

_SHORTEST_LEVER_M = 0.08  # a wrist's radius is well under it, and any forearm well over
_HANGING_M = 0.03  # where an upper arm never turns, it is taken to hang
_HANGING = 1.5  # an unseen upper arm is taken to lie nearer the vertical than the forearm's line
_HIPS_BELOW_M = (0.2, 0.3)  # the shoulder joint is never this far below either sensor
# The radius of the wrist's arc against the upper arm's share of the forearm's turn. Arms differ in length, so any
# radius that a forearm or a whole arm could have is put down to one joint.
_RADII_M = (0.15 - 10 * UPPER_ARM_M, 0.15, 0.28, 0.34, 0.65, 0.65 + 10 * UPPER_ARM_M)
_SHARES = (-10, 0, 0, 1, 1, 11)
_ACCEL_ERROR_MPS2 = 0.3
_PUSH_S, _REACH_S = 0.6, 3.0
_UNEXPLAINED = (0.6, 0.8)
_DRIFT_RADPS = np.radians(2)


@dataclass(frozen=True, eq=False, kw_only=True)
class Arm:
    """A row a sample. The bars' directions (towards the hand) and rates of turn are on the world's axes.

    A path is a rate of turn, summed, without the body's part. The distance between two of its points is the angle
    turned between them; it has no anatomical zero.
    """

    rate_hz: float
    upper: Floats
    forearm: Floats
    upper_radps: Floats
    forearm_radps: Floats
    forearm_path_deg: Floats
    elbow_path_deg: Floats
    shoulder_path_deg: Floats


def from_upper_arm(wrist: Segment, upper: Segment) -> Arm:
    wrist = wrist.facing_as(upper)
    if wrist.misreads_gravity or upper.misreads_gravity:
        # Only the rates can be trusted. The least that the elbow can have done is their difference.
        lever_m = levers(wrist.accel_mps2, wrist)[0]
        upper_radps = unit(wrist.turn_radps) * length(upper.turn_radps)
    else:
        lever_m = levers(wrist.accel_mps2 - upper.accel_mps2, wrist, upper)[0]
        wrist, upper_radps = wrist.facing_as(upper, lever_m), upper.turn_radps
    forearm = wrist.in_world(_forearm_axis(wrist, lever_m))
    hanging = unit((DOWN @ upper.to_world).mean(axis=0))
    upper_axis = unit(levers(upper.accel_mps2, upper)[0] + _HANGING_M * hanging)
    body_radps = _body_radps(upper)
    return Arm(
        rate_hz=wrist.rate_hz,
        upper=upper.in_world(upper_axis),
        forearm=forearm,
        upper_radps=upper_radps,
        forearm_radps=wrist.turn_radps,
        forearm_path_deg=_path_deg(wrist, across(wrist.turn_radps - body_radps, forearm)),
        elbow_path_deg=_path_deg(wrist, across(wrist.turn_radps - upper_radps, forearm)),
        shoulder_path_deg=_path_deg(upper, upper.turn_radps - body_radps),
    )


def from_shoulder(wrist: Segment, shoulder: Segment) -> Arm:
    """No sensor sees the upper arm. It is found from how far the wrist travels for the forearm's turn."""
    wrist = wrist.facing_as(shoulder)
    accel_mps2 = wrist.accel_mps2 - shoulder.accel_mps2
    axis = _forearm_axis(wrist, levers(accel_mps2, wrist)[0])
    forearm, swing = wrist.in_world(axis), wrist.swing @ axis
    body_radps = _body_radps(shoulder)
    turning_radps = across(wrist.turn_radps - body_radps, forearm)
    radius_m = wrist.ratio(accel_mps2, swing, usual=FOREARM_M)
    upper = unit(forearm + _HANGING * DOWN)
    sliding_mps = _sliding_mps(accel_mps2, accel_mps2 - radius_m * swing, wrist, shoulder)
    raising_radps = np.interp(radius_m, _RADII_M, _SHARES) * turning_radps
    raising_radps += unit(np.cross(upper, sliding_mps)) * length(sliding_mps) / UPPER_ARM_M
    return Arm(
        rate_hz=wrist.rate_hz,
        upper=upper,
        forearm=forearm,
        upper_radps=body_radps + raising_radps,
        forearm_radps=wrist.turn_radps,
        forearm_path_deg=_path_deg(wrist, turning_radps),
        elbow_path_deg=_path_deg(wrist, turning_radps - raising_radps),
        shoulder_path_deg=_path_deg(wrist, raising_radps),
    )


def _body_radps(segment: Segment) -> Floats:
    """What of a turn is the whole body's: any about the vertical, and a tilt about the hips or the feet."""
    spinning_radps = along(segment.turn_radps, DOWN)
    if segment.misreads_gravity:
        return spinning_radps
    toppling = np.cross(DOWN, np.gradient(segment.turn_radps, 1 / segment.rate_hz, axis=0))
    leaning = np.interp(segment.ratio(segment.accel_mps2, toppling, usual=0), _HIPS_BELOW_M, (0, 1))
    return np.asarray(spinning_radps + leaning * (segment.turn_radps - spinning_radps))


def _forearm_axis(wrist: Segment, lever_m: Floats) -> Floats:
    if np.linalg.norm(lever_m) >= _SHORTEST_LEVER_M:
        return unit(lever_m)
    # The wrist turned and went nowhere, so it turned about the forearm.
    turns = wrist.on_own_axes(wrist.turn_radps)
    return np.asarray(np.linalg.eigh(turns.T @ turns)[1][:, -1])


def _sliding_mps(accel_mps2: Floats, unexplained_mps2: Floats, wrist: Segment, shoulder: Segment) -> Floats:
    """The wrist's velocity in a straight reach, where the forearm's turn explains little of its acceleration.

    It is the integral by least squares, held near zero as firmly as the acceleration is small.
    """
    rate_hz = wrist.rate_hz
    whole, unexplained, carried = (
        agitation(wrist.brisk(values), rate_hz, _REACH_S)
        for values in (accel_mps2, unexplained_mps2, shoulder.accel_mps2)
    )
    trust = np.interp(unexplained / (np.maximum(whole, carried) + 1e-9), _UNEXPLAINED, (0, 1))
    likely_mps = trust * _PUSH_S * agitation(wrist.brisk(unexplained_mps2), rate_hz, _PUSH_S) + 1e-4
    gains_mps = (unexplained_mps2[1:] + unexplained_mps2[:-1]) / (2 * rate_hz)
    bands = np.full((2, len(accel_mps2)), -1.0)
    bands[1] = 2 + (_ACCEL_ERROR_MPS2 / rate_hz / likely_mps) ** 2
    bands[1, [0, -1]] -= 1
    return np.asarray(solveh_banded(bands, -np.diff(gains_mps, axis=0, prepend=0, append=0)))


def _path_deg(frame: Segment, turn_radps: Floats) -> Floats:
    """A rest adds nothing, however long it is."""
    is_moving = agitation(turn_radps, frame.rate_hz, 0.5) > _DRIFT_RADPS
    return np.degrees(integral(frame.on_own_axes(turn_radps) * is_moving[:, None], frame.rate_hz))
