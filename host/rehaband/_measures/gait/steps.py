"""Implements `measure_gait_pair`, which finds steps and their symmetry from two shanks."""

from dataclasses import dataclass
from typing import get_args

import numpy as np

from ..._errors import RehabandError
from ..._io.dataset import Recordings
from ..._io.recording import Side
from ..._progress import notes
from ..inertial.samples import shared_stretches
from ..inputs import check_choice, gather_pair
from .measure import LOWEST_RATE_HZ, known_levers, measure_leg
from .pendulum import find_steps, fitted_leg_m, in_step, split_strides
from .strides import Gait, Method

_LEG_LENGTHS_M = (0.2, 2.0)
_NOT_A_SHANK = "wrist|arm|shoulder|foot"


@dataclass(frozen=True, kw_only=True)
class Step:
    """One step, from the other leg's heel strike to that of the leg on this `side`."""

    side: Side
    start_s: float
    end_s: float
    length_m: float


@dataclass(frozen=True, kw_only=True)
class GaitPair:
    """Each leg's strides, and the steps between them. With no steps, the figures are None.

    A symmetry is the lesser side's mean over the greater's, so 1 is even. `leg_length_m` is the pendulum's.
    """

    left: Gait
    right: Gait
    steps: int
    leg_length_m: float | None = None
    left_step_m: float | None = None
    right_step_m: float | None = None
    left_step_s: float | None = None
    right_step_s: float | None = None
    step_length_symmetry: float | None = None
    step_time_symmetry: float | None = None
    each_step: tuple[Step, ...] = ()


def measure_gait_pair(
    recordings: Recordings,
    *,
    method: Method = "default",
    leg_length_m: float | None = None,
    known_walk: Recordings | None = None,
    known_distance_m: float | None = None,
) -> GaitPair:
    """Measure steps and symmetry from two shanks on one clock, the left first, or a folder that lists only those.

    By default the pendulum only shares each measured stride between its two steps. With `method="wu"` or a
    `leg_length_m` it gives their whole length. The other arguments are those of `measure_gait`.
    """
    check_choice("method", method, get_args(Method))
    if leg_length_m is not None and not _LEG_LENGTHS_M[0] <= leg_length_m <= _LEG_LENGTHS_M[1]:
        raise RehabandError(f"The leg length is {leg_length_m:g}. Give it in metres, as in --leg-length 0.85.")
    pair = gather_pair(recordings, "the left shank's, then the right's", (_NOT_A_SHANK, _NOT_A_SHANK))
    shared_stretches(*pair, "a pair of shanks", LOWEST_RATE_HZ)
    levers_m = known_levers(known_walk, known_distance_m, "shank", method, 2)
    left, right = (measure_leg(each, "shank", method, lever_m) for each, lever_m in zip(pair, levers_m, strict=True))
    sides = [find_steps(left.walks, right.walks, method), find_steps(right.walks, left.walks, method)]
    if not any(len(side.end_s) for side in sides):
        notes.warning("The two legs never take turns in walking, so there are no steps.")
        return GaitPair(left=left.gait, right=right.gait, steps=0)
    if not all(map(in_step, sides)):
        raise RehabandError(
            f"{pair[0].name} and {pair[1].name} do not take turns as two legs do. Give one person's two shanks, "
            "recorded together on one clock (see --keep-clock), or leave out --pair."
        )
    fitted_m = fitted_leg_m(*sides)
    if method == "wu" or leg_length_m:
        lengths_m = [(leg_length_m or fitted_m) * side.chord for side in sides]
    else:
        lengths_m = split_strides(*sides)
    names: tuple[Side, Side] = ("left", "right")
    steps = [
        Step(side=name, start_s=start_s, end_s=end_s, length_m=length_m)
        for name, side, each_m in zip(names, sides, lengths_m, strict=True)
        for start_s, end_s, length_m in np.column_stack([side.start_s, side.end_s, each_m]).round(4).tolist()
    ]
    step_m = [round(float(each_m.mean()), 4) for each_m in lengths_m]
    step_s = [round(float(np.mean(side.end_s - side.start_s)), 4) for side in sides]
    return GaitPair(
        left=left.gait,
        right=right.gait,
        steps=len(steps),
        leg_length_m=leg_length_m or round(fitted_m, 4),
        left_step_m=step_m[0],
        right_step_m=step_m[1],
        left_step_s=step_s[0],
        right_step_s=step_s[1],
        step_length_symmetry=round(max(min(step_m), 0.0) / max(step_m), 4),
        step_time_symmetry=round(min(step_s) / max(step_s), 4),
        each_step=tuple(sorted(steps, key=lambda step: step.end_s)),
    )
