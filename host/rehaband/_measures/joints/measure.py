"""Implements `measure_joints`: counts, activity and range at the elbow and the shoulder."""

from dataclasses import dataclass
from statistics import median
from typing import Literal, get_args

import numpy as np

from ..._errors import RehabandError
from ..._io.dataset import Recordings
from ..inertial.samples import check_gravity, check_gyro, shared_stretches
from ..inputs import check_choice, gather_pair
from . import hall
from .arm import Arm
from .counting import JointCount, count
from .plausibility import warn_if_implausible
from .segment import to_segment
from .shoulder import from_shoulder
from .upper_arm import from_upper_arm

Placement = Literal["upper-arm", "shoulder"]
Method = Literal["default", "hall-kinematic", "hall-moments"]

_ARMS = {"upper-arm": from_upper_arm, "shoulder": from_shoulder}
_METHODS = {  # with the units of the elbow's and the shoulder's activity
    "default": (count, ("deg", "deg")),
    "hall-kinematic": (hall.kinematic, ("m", "m/s")),
    "hall-moments": (hall.moments, ("N m", "N m")),
}
_LOWEST_RATE_HZ = 10
_MISPLACED = ("shank|ankle|foot|upper|shoulder", "shank|ankle|foot|wrist|forearm")


@dataclass(frozen=True, kw_only=True)
class JointMovement:
    """One movement of a joint, out and back. Hall's methods give no angle."""

    start_s: float
    end_s: float
    range_deg: float | None


@dataclass(frozen=True, kw_only=True)
class Joint:
    """One joint's movements.

    `range_deg` is the median over the movements; `largest_deg` also heeds a move that does not come back.

    Both come from the default method, whichever counts, and are None if it finds none.
    """

    count: int
    activity: float
    activity_unit: str
    range_deg: float | None
    largest_deg: float | None
    movements: tuple[JointMovement, ...]


@dataclass(frozen=True, kw_only=True)
class Joints:
    """The elbow's and the shoulder's movements in a pair of recordings.

    `file` is the wrist's recording. `duration_s` is the time that both cover, from `start_s` to `end_s`.
    """

    file: str
    upper_file: str
    placement: Placement
    method: Method
    start_s: float
    end_s: float
    duration_s: float
    elbow: Joint
    shoulder: Joint


def measure_joints(recordings: Recordings, *, placement: Placement = "upper-arm", method: Method = "default") -> Joints:
    """Measure elbow and shoulder movement from two recordings on one clock: the wrist's, then that of `placement`.

    A dataset folder that lists only those two will do.
    """
    check_choice("placement", placement, get_args(Placement))
    check_choice("method", method, get_args(Method))
    wrist, upper = gather_pair(recordings, "the wrist's, then the upper arm's or the shoulder's", _MISPLACED)
    for recording in (wrist, upper):
        check_gravity(recording)
        check_gyro(recording)
    pairs = shared_stretches(wrist, upper, "measuring joints", _LOWEST_RATE_HZ)
    if np.array_equal(wrist.accel_g, upper.accel_g):
        raise RehabandError(
            f"{wrist.name} and {upper.name} hold the same samples. Give the wrist's recording, then the other sensor's."
        )
    segments = [(to_segment(one), to_segment(other)) for one, other in pairs]
    arms = [_ARMS[placement](*both) for both in segments]
    counter, units = _METHODS[method]
    angles = [count(arm) for arm in arms]
    counts = angles if counter is count else [counter(arm) for arm in arms]
    starts_s = [one.start_s for one, _ in pairs]
    elbow, shoulder = (
        _joint(starts_s, arms, [both[at] for both in counts], [both[at] for both in angles], unit)
        for at, unit in enumerate(units)
    )
    warn_if_implausible(segments, (wrist.name, upper.name), elbow.largest_deg)
    return Joints(
        file=wrist.name,
        upper_file=upper.name,
        placement=placement,
        method=method,
        start_s=round(min(starts_s), 3),
        end_s=round(max(float(one.t_s[-1]) for one, _ in pairs), 3),
        duration_s=round(sum((len(one) - 1) / one.rate_hz for one, _ in pairs), 3),
        elbow=elbow,
        shoulder=shoulder,
    )


def _joint(
    starts_s: list[float], arms: list[Arm], counts: list[JointCount], angles: list[JointCount], unit: str
) -> Joint:
    movements = tuple(
        JointMovement(
            start_s=round(start_s + first / arm.rate_hz, 2),
            end_s=round(start_s + last / arm.rate_hz, 2),
            range_deg=round(counted.ranges_deg[at], 1) if counted.ranges_deg else None,
        )
        for start_s, arm, counted in zip(starts_s, arms, counts, strict=True)
        for at, (first, last) in enumerate(counted.spans)
    )
    ranges_deg = [size for counted in angles for size in counted.ranges_deg]
    sizes_deg = ranges_deg + [size for counted in angles for size in counted.one_way_deg]
    return Joint(
        count=len(movements),
        activity=round(float(sum(counted.activity for counted in counts)), 3),
        activity_unit=unit,
        range_deg=round(median(ranges_deg), 1) if ranges_deg else None,
        largest_deg=round(max(sizes_deg), 1) if sizes_deg else None,
        movements=movements,
    )
