"""Reconstructs the arm from a sensor on the wrist and one on the shoulder.

Neither sees the upper arm. Its turn is found from how far the wrist travels for the forearm's turn.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import solveh_banded

from ..inertial.integration import integral
from ..inertial.samples import Floats
from ..inertial.stillness import moving_rms
from .arm import FOREARM_M, UPPER_ARM_M, Arm, JointMotion, body_turn_radps, forearm_direction, summed_deg
from .segment import DOWN, Segment, across, filtered, headings, length, levers, unit

# The radius of the wrist's arc, against the upper arm's share of the forearm's turn. Arms differ in length, so any
# radius that a forearm or a whole arm could have is put down to one joint.
_RADII_M = (0.15 - 10 * UPPER_ARM_M, 0.15, 0.3, 0.35, 0.65, 0.65 + 10 * UPPER_ARM_M)
_SHARES = (-10, 0, 0, 1, 1, 11)
_TURN_WEIGHT_MPS = 5.0  # heavy, since the wrist shares every turn of the trunk but not every push
_HANGING = 1.5  # the upper arm is taken to lie nearer the vertical than the forearm's line
_AROUND_S = 3.0
# A reach lies between the sensors' lasting errors and what the first filter leaves of a violent tremor.
_SLOWEST_REACH_HZ, _FASTEST_REACH_HZ = 0.05, 2.0
_UNEXPLAINED = (0.6, 0.8)
_ACCEL_ERROR_MPS2, _PUSH_S = 0.3, 0.6


def from_shoulder(wrist: Segment, shoulder: Segment) -> Arm:
    shoulder = shoulder.aligned_with(wrist, _TURN_WEIGHT_MPS)
    shoulder = shoulder.aligned_with(wrist, _TURN_WEIGHT_MPS, levers(wrist.accel_mps2 - shoulder.accel_mps2, wrist)[0])
    # A sensor that rides on the shoulder blade tilts with the arm, and hardly travels.
    level = (across(values, DOWN) for values in (shoulder.accel_mps2, shoulder.derivative(shoulder.turn_radps)))
    pushed, tilted = (_high_passed_rms(values, shoulder) for values in level)
    body_radps = body_turn_radps(shoulder, (pushed / tilted)[:, None])

    # The body's turn swings the wrist too, by a lever that is partly the trunk's and partly the forearm's.
    own = replace(wrist, turn_radps=wrist.turn_radps - body_radps)
    carriers = [replace(one, turn_radps=body_radps) for one in (shoulder, wrist)]
    lever_m, *others_m = levers(wrist.accel_mps2 - shoulder.accel_mps2, own, *carriers)
    body_mps2 = sum((one.swing @ other_m for one, other_m in zip(carriers, others_m, strict=True)), shoulder.accel_mps2)
    accel_mps2 = wrist.accel_mps2 - body_mps2

    forearm = forearm_direction(own, lever_m)
    upper = unit(forearm + _HANGING * DOWN)
    turning_radps = across(own.turn_radps, forearm)
    swing = wrist.derivative(np.cross(turning_radps, forearm))
    usual_m = float(np.clip(np.linalg.norm(lever_m), FOREARM_M, FOREARM_M + UPPER_ARM_M))
    radius_m = wrist.local_length_m(accel_mps2, swing, usual_m)
    in_step_radps = np.interp(radius_m, _RADII_M, _SHARES) * turning_radps
    whole_mps2 = np.maximum(_high_passed_rms(accel_mps2, wrist), _high_passed_rms(body_mps2, wrist))
    sliding_radps = _sliding_mps(accel_mps2 - radius_m * swing, whole_mps2, wrist) / UPPER_ARM_M
    raising_radps = in_step_radps + unit(np.cross(upper, sliding_radps)) * length(sliding_radps)
    body = replace(shoulder, to_world=headings(integral(body_radps[:, 2], wrist.rate_hz)))
    pose_deg = summed_deg(body, np.cross(in_step_radps, forearm) + sliding_radps)
    return Arm(
        wrist=wrist,
        upper=upper,
        forearm=forearm,
        upper_radps=body_radps + raising_radps,
        body_radps=body_radps,
        shoulder=JointMotion(pose_deg, summed_deg(body, raising_radps)),
    )


def _high_passed_rms(values: Floats, segment: Segment) -> Floats:
    return moving_rms(segment.high_passed(values), segment.rate_hz, _AROUND_S) + 1e-9


def _sliding_mps(unexplained_mps2: Floats, whole_mps2: Floats, wrist: Segment) -> Floats:
    """Return the wrist's velocity in a straight reach, where neither the forearm's turn nor the body explains it.

    It is the integral by least squares, held near zero as firmly as the acceleration is small.
    """
    rate_hz = wrist.rate_hz
    accel_mps2 = filtered(unexplained_mps2, rate_hz, _SLOWEST_REACH_HZ, "highpass", order=2)
    accel_mps2 = filtered(accel_mps2, rate_hz, _FASTEST_REACH_HZ, "lowpass", order=4)
    trust = np.interp(_high_passed_rms(accel_mps2, wrist) / whole_mps2, _UNEXPLAINED, (0, 1))
    likely_mps = trust * _PUSH_S * moving_rms(wrist.high_passed(accel_mps2), rate_hz, _PUSH_S) + 1e-4
    gains_mps = (accel_mps2[1:] + accel_mps2[:-1]) / (2 * rate_hz)
    bands = np.full((2, len(accel_mps2)), -1.0)
    bands[1] = 2 + (_ACCEL_ERROR_MPS2 / rate_hz / likely_mps) ** 2
    bands[1, [0, -1]] -= 1
    return np.asarray(solveh_banded(bands, -np.diff(gains_mps, axis=0, prepend=0, append=0)))
