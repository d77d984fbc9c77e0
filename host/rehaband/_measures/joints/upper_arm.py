"""Reconstructs the arm from a sensor on the wrist and one on the upper arm."""

import numpy as np

from .arm import Arm, JointMotion, body_turn_radps, forearm_direction, summed_deg
from .segment import DOWN, Segment, length, levers, unit

_TURN_WEIGHT_MPS = 0.5  # light, since in a reach the two bars turn opposite ways
_FAINT_RADPS2, _HANGING_M = 0.3, 0.03  # an upper arm that hardly turns is taken to hang


def from_upper_arm(wrist: Segment, upper: Segment) -> Arm:
    upper = upper.aligned_with(wrist, _TURN_WEIGHT_MPS)
    if wrist.misreads_gravity or upper.misreads_gravity:
        # Only the rates can be trusted. The least that the elbow can have done is their difference.
        lever_m = levers(wrist.accel_mps2, wrist)[0]
        upper_radps = unit(wrist.turn_radps) * length(upper.turn_radps)
    else:
        lever_m = levers(wrist.accel_mps2 - upper.accel_mps2, wrist, upper)[0]
        upper = upper.aligned_with(wrist, _TURN_WEIGHT_MPS, lever_m)
        upper_radps = upper.turn_radps
    hanging = unit((DOWN @ upper.to_world).mean(axis=0))
    upper_axis = unit(levers(upper.accel_mps2, upper, faint_radps2=_FAINT_RADPS2)[0] + _HANGING_M * hanging)
    height_m = upper.local_length_m(
        upper.accel_mps2, np.cross(DOWN, upper.derivative(upper.turn_radps)), usual=0
    )  # above its pivot
    body_radps = body_turn_radps(upper, height_m)
    raising_radps = upper.turn_radps - body_radps
    return Arm(
        wrist=wrist,
        upper=upper.in_world(upper_axis),
        forearm=forearm_direction(wrist, lever_m),
        upper_radps=upper_radps,
        body_radps=body_radps,
        shoulder=JointMotion(summed_deg(upper, np.cross(raising_radps, DOWN)), summed_deg(upper, raising_radps)),
    )
