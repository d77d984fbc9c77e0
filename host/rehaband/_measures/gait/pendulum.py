"""Wu's inverted pendulum (chapter 4): step = 2 L sin(alpha / 2).

Alpha is the standing leg's turn, from its own heel strike to the other leg's.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from ..inertial.samples import Floats
from .leg import UP, Leg, level_length
from .measure import Method
from .strides import Tracked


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


def find_steps(landing: Sequence[Tracked], standing: Sequence[Tracked], method: Method) -> Steps:
    landings_s = np.concatenate([[], *(_heel_strikes_s(walk) for walk in landing)])
    strides_m = np.concatenate([[], *(level_length(walk.moves_m[walk.is_stride]) for walk in landing)])
    rows = []
    for walk in standing:
        strikes_s = _heel_strikes_s(walk)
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
    """Whether the leg lands at about the same point, well inside, of most of the other's strides."""
    if not len(steps.phase):
        return False
    middle = np.median(steps.phase)
    return bool(0.2 < middle < 0.8 and np.median(abs(steps.phase - middle)) < 0.1)


def shared_out(steps: Steps, others: Steps) -> Floats:
    """Each step's share of its measured stride, against the step before it, or else against the other leg's usual."""
    at = np.minimum(np.searchsorted(others.end_s, steps.start_s), len(others.end_s) - 1)
    before = np.where(others.end_s[at] == steps.start_s, others.chord[at], np.median(others.chord))
    return np.asarray(steps.stride_m * steps.chord / (steps.chord + before))


def _heel_strikes_s(walk: Tracked) -> Floats:
    """When the shank leans furthest back, at the end of each swing."""
    swings, leg = walk.swings, walk.swings.leg
    strikes_s = []
    for number in np.flatnonzero(walk.is_stride):
        first, end = swings.peak[number], swings.after[number] + 2
        lean = swings.upright[first - 1 : end, :2] @ walk.moves_m[number, :2]
        at = int(lean[1:-1].argmin())
        early, middle, late = lean[at : at + 3]
        bend = early - 2 * middle + late
        between = np.clip((early - late) / (2 * bend), -0.5, 0.5) if bend > 0 else 0.0  # the lowest point of a parabola
        strikes_s.append(leg.t_s[first + at] + between / leg.rate_hz)
    return np.array(strikes_s)


def _pose(leg: Leg, t_s: float) -> Rotation:
    at = min(leg.count(t_s - leg.t_s[0]), len(leg) - 1)
    return Rotation.from_rotvec(leg.spin_radps[at] * (t_s - leg.t_s[at])) * Rotation.from_matrix(leg.to_world[at])


def _chord(first: Rotation, last: Rotation, method: Method) -> float:
    if method == "wu":
        return float(2 * np.sin((last * first.inv()).magnitude() / 2))
    # Only the change of tilt, since turning a corner makes no step longer.
    return float(np.linalg.norm(last.inv().apply(UP) - first.inv().apply(UP)))
