"""Measures steps by Wu's inverted pendulum (chapter 4): step = 2 L sin(alpha / 2).

Alpha is the standing leg's turn, from its own heel strike to the other leg's.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve
from scipy.spatial.transform import Rotation

from ..inertial.attitude import UP
from ..inertial.samples import Floats
from .leg import Leg, horizontal_length
from .strides import Method, TrackedWalk

_LANDING_SHARE = 0.2  # of the swing's top speed
_PENDULUM_WEIGHT = 1 / 3**2  # its errors are about three times a measured stride's


@dataclass(frozen=True, eq=False)
class Steps:
    """One leg's steps in order. `chord` is the step of a leg 1 m long, and `stride_m` the stride that ends with it.

    `phase` is the share of the standing leg's stride that has passed at the end of the step.
    """

    start_s: Floats
    end_s: Floats
    chord: Floats
    stride_m: Floats
    phase: Floats


def find_steps(landing: Sequence[TrackedWalk], standing: Sequence[TrackedWalk], method: Method) -> Steps:
    """Return the steps of the `landing` leg, each from the `standing` leg's heel strike to its own."""
    landings_s = np.concatenate([[], *(_heel_strikes_s(walk, method) for walk in landing)])
    strides_m = np.concatenate([[], *(horizontal_length(walk.moves_m[walk.is_stride]) for walk in landing)])
    rows = []
    for walk in standing:
        strikes_s = _heel_strikes_s(walk, method)
        if len(strikes_s) < 2:
            continue
        usual_s = float(np.median(np.diff(strikes_s)))
        for start_s, stride_s in zip(strikes_s, [*np.diff(strikes_s), usual_s], strict=True):
            # A landing after a stop, or after a gap, has no step that began here.
            limit_s = min(start_s + min(stride_s, 1.5 * usual_s), walk.swings.leg.t_s[-1])
            for at in np.flatnonzero((landings_s > start_s) & (landings_s < limit_s))[:1]:
                end_s = landings_s[at]
                chord = _chord(_pose(walk.swings.leg, start_s), _pose(walk.swings.leg, end_s), method)
                rows.append((start_s, end_s, chord, strides_m[at], (end_s - start_s) / min(stride_s, 1.5 * usual_s)))
    return Steps(*np.array(sorted(rows)).reshape(-1, 5).T)


def in_step(steps: Steps) -> bool:
    """Return whether the leg lands at about the same point, well inside, of most of the other's strides."""
    if not len(steps.phase):
        return False
    middle = np.median(steps.phase)
    return bool(0.2 < middle < 0.8 and np.median(abs(steps.phase - middle)) < 0.1)


def split_strides(left: Steps, right: Steps) -> list[Floats]:
    """Return each side's step lengths in metres, such that two in a row add up to the measured stride.

    That leaves open how far one foot is ahead of the other, which the pendulum settles over several strides.
    """
    start_s, end_s, chord = np.hstack([[side.start_s, side.end_s, side.chord] for side in (left, right)])
    # Both legs cover the same ground. A bias in one would have its foot draw ever further ahead.
    mean_m = (left.stride_m.mean() + right.stride_m.mean()) / 2
    stride_m = np.concatenate([side.stride_m * mean_m / side.stride_m.mean() for side in (left, right)])
    order = np.argsort(end_s)
    joined = np.append(False, start_s[order][1:] == end_s[order][:-1])
    sums = (sparse.eye(len(order)) + sparse.eye(len(order), k=-1)).tocsr()[joined]
    normal = sums.T @ sums + _PENDULUM_WEIGHT * sparse.eye(len(order))
    pendulum_m = fitted_leg_m(left, right) * chord
    lengths_m = np.empty(len(order))
    lengths_m[order] = spsolve(normal.tocsc(), sums.T @ stride_m[order][joined] + _PENDULUM_WEIGHT * pendulum_m[order])
    return np.split(lengths_m, [len(left.chord)])


def fitted_leg_m(left: Steps, right: Steps) -> float:
    """Return the leg length, in metres, at which the two mean steps add up to the mean stride."""
    return float((left.stride_m.mean() + right.stride_m.mean()) / 2 / (left.chord.mean() + right.chord.mean()))


def _heel_strikes_s(walk: TrackedWalk, method: Method) -> Floats:
    """Return the time of each heel strike, in seconds: when the ankle has all but stopped.

    Wu's method takes the shank's furthest lean instead, which a weak leg holds for long.
    """
    swings, leg = walk.swings, walk.swings.leg
    velocity_mps = leg.smoothed(np.gradient(walk.position_m[:, :2], axis=0), 0.02)
    strikes_s = []
    for number in np.flatnonzero(walk.is_stride):
        span, ahead = slice(swings.peak[number], swings.after[number] + 1), walk.moves_m[number, :2]
        if method == "wu":
            strikes_s.append(leg.t_s[span][np.argmin(swings.upright[span, :2] @ ahead)])
        else:
            still_to_come = np.maximum.accumulate((velocity_mps[span] @ ahead)[::-1])
            strikes_s.append(np.interp(_LANDING_SHARE * still_to_come[-1], still_to_come, leg.t_s[span][::-1]))
    return np.array(strikes_s)


def _pose(leg: Leg, t_s: float) -> Rotation:
    at = min(leg.count(t_s - leg.t_s[0]), len(leg) - 1)
    return Rotation.from_rotvec(leg.spin_radps[at] * (t_s - leg.t_s[at])) * Rotation.from_matrix(leg.to_world[at])


def _chord(first: Rotation, last: Rotation, method: Method) -> float:
    """Return the step of a leg 1 m long that turns from one attitude to the other."""
    if method == "wu":
        return float(2 * np.sin((last * first.inv()).magnitude() / 2))
    # Only the change of tilt, since turning a corner makes no step longer.
    return float(np.linalg.norm(last.inv().apply(UP) - first.inv().apply(UP)))
