"""Models the arm as two bars, the upper arm and the forearm, wherever the second sensor is."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..inertial.integration import integral
from ..inertial.samples import Floats
from ..inertial.stillness import moving_rms
from .segment import DOWN, Segment, across, along, on_axes, unit

UPPER_ARM_M, FOREARM_M = 0.31, 0.25  # an adult of 1.70 m

_SHORTEST_LEVER_M = 0.08  # a wrist's radius is well under it, and any forearm well over
_TRUNK_RADIUS_M = (0.2, 0.3)  # the hips are farther below either sensor, and the shoulder joint never is
_DRIFT_RADPS = np.radians(2)
_EDGE_S = 0.2  # the filter cannot take tremor out of a stretch's very ends


class JointMotion(NamedTuple):
    """A joint's motion without the body's, a row a sample, from no anatomical zero.

    `pose_deg` is the path of a pointer on the limb, so it closes when the limb comes back by any way. `turn_deg` is the
    rate of turn, summed: it need not close, but between two near moments it gives the angle turned.
    """

    pose_deg: Floats
    turn_deg: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Arm:
    """The motion of the upper arm and the forearm through one stretch.

    A row a sample. The bars' directions (towards the hand) and rates of turn are on the world's axes.
    """

    wrist: Segment
    upper: Floats
    forearm: Floats
    upper_radps: Floats
    body_radps: Floats
    shoulder: JointMotion

    @property
    def rate_hz(self) -> float:
        return self.wrist.rate_hz

    @property
    def elbow(self) -> JointMotion:
        relative_radps = self.wrist.turn_radps - self.upper_radps
        # Pronation is a turn about the forearm that the wrist makes and the upper arm does not.
        twists_radps = [np.sum(rate * self.forearm, axis=1) for rate in (relative_radps, self.wrist.turn_radps)]
        pronation_radps = np.median([*twists_radps, np.zeros(len(relative_radps))], axis=0)[:, None] * self.forearm
        bent_deg = summed_deg(self.wrist, relative_radps - pronation_radps)
        return JointMotion(bent_deg, bent_deg)  # a hinge comes back the way that it went

    @property
    def forearm_turn_deg(self) -> Floats:
        """The forearm's summed turn against the body, in degrees, which both joints make together."""
        return summed_deg(self.wrist, across(self.wrist.turn_radps - self.body_radps, self.forearm))


def body_turn_radps(segment: Segment, tilt_radius_m: Floats) -> Floats:
    """Return the part of a turn that is the whole body's: any about the vertical, and a tilt about hips or feet."""
    leaning = 0.0 if segment.misreads_gravity else np.interp(tilt_radius_m, _TRUNK_RADIUS_M, (0, 1))
    return np.asarray(along(segment.turn_radps, DOWN) + leaning * across(segment.turn_radps, DOWN))


def forearm_direction(wrist: Segment, lever_m: Floats) -> Floats:
    """Return the forearm's unit vector on the world's axes, given the wrist's lever from the elbow."""
    if np.linalg.norm(lever_m) >= _SHORTEST_LEVER_M:
        return wrist.in_world(unit(lever_m))
    # The wrist turned and went nowhere, so it turned about the forearm.
    turns = on_axes(wrist.to_world, wrist.turn_radps)
    return wrist.in_world(np.linalg.eigh(turns.T @ turns)[1][:, -1])


def summed_deg(frame: Segment, turn_radps: Floats) -> Floats:
    """Return the running sum of a turn, in degrees, on the frame's axes. A rest adds nothing, however long it is."""
    is_moving = moving_rms(turn_radps, frame.rate_hz, 0.5) > _DRIFT_RADPS
    edge = round(_EDGE_S * frame.rate_hz)
    is_moving[:edge] = is_moving[-edge:] = False
    return np.degrees(integral(on_axes(frame.to_world, turn_radps) * is_moving[:, None], frame.rate_hz))
