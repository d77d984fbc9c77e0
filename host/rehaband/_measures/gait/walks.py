"""Decides which swings are walking, and whether they look like a foot's or a shank's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import binary_dilation

from ..inertial.attitude import UP
from ..inertial.integration import integral
from ..inertial.samples import Flags, Floats, Samples
from .foot import foot_trajectory
from .leg import fuse_leg, horizontal_length
from .swings import Swings, runs_of_swings

SHORTEST_STRIDE_M = 0.1

_EDGE_SWINGS = 3  # swings on either side of plain walking: turns, starts and stops
_LONGEST_STEADY_STRIDE_S = 2.5


@dataclass(frozen=True, eq=False)
class Walk:
    """A run of swings with walking in it. `moves_m` is a first estimate, and `walking` marks the swings that count."""

    swings: Swings
    moves_m: Floats
    walking: Flags


def find_walks(samples: Samples) -> list[Walk]:
    """Return the runs of swings that hold walking.

    An arm goes back and forth. A leg goes from rest to rest in the same posture, and then on the same way.
    """
    walks = []
    for swings in runs_of_swings(fuse_leg(samples)):
        position_m = foot_trajectory(swings)
        moves_m = swings.moves_m(position_m)
        lengths_m = horizontal_length(moves_m)
        ups = UP @ swings.leg.to_world[[swings.before, swings.after]]
        turned_deg = np.degrees(np.arccos(np.clip((ups[0] * ups[1]).sum(axis=1), -1, 1)))
        plain = (turned_deg < 20) & [_is_plain_stride(swings, position_m, at) for at in range(len(moves_m))]
        onwards = (moves_m[1:, :2] * moves_m[:-1, :2]).sum(axis=1) > 0.5 * lengths_m[1:] * lengths_m[:-1]
        pairs = np.pad(plain[1:] & plain[:-1] & onwards, 1)
        if pairs.any():
            near = binary_dilation(pairs[1:] | pairs[:-1], iterations=_EDGE_SWINGS, mask=turned_deg < 45)
            walks.append(Walk(swings, moves_m, near))
    return walks


def _is_plain_stride(swings: Swings, position_m: Floats, number: int) -> bool:
    """Return whether a swing goes straight from rest to rest, and rocks on the way as a leg does."""
    span = slice(swings.before[number], swings.after[number] + 1)
    unrest, trajectory_m = swings.leg.unrest[span], position_m[span] - position_m[span.start]
    length_m = float(horizontal_length(trajectory_m[-1]))
    if length_m < max(1.5 * SHORTEST_STRIDE_M, 0.8 * abs(trajectory_m[-1, 2])):
        return False
    ahead = trajectory_m[-1] * [1, 1, 0] / length_m
    progress = trajectory_m @ ahead / length_m
    lean, side_lean = swings.upright[span] @ ahead, swings.upright[span] @ np.cross(UP, ahead)
    rests = max(unrest[0], unrest[-1]) < 0.5 * unrest.max()
    direct = np.linalg.norm(trajectory_m[-1]) > 0.65 * np.linalg.norm(np.diff(trajectory_m, axis=0), axis=1).sum()
    # A leg cannot go far without rocking, and rocks along its way: it trails at first, and reaches out at last.
    rocks = np.ptp(lean) > max(0.1 + 0.2 * length_m, np.ptp(side_lean) / 0.8)
    trailing = lean.argmax()
    reaches = (
        progress[trailing + lean[trailing:].argmin()] - progress[trailing] > 0.25 or on_stairs(trajectory_m[-1:])[0]
    )
    return bool(rests and direct and np.ptp(progress) < 1.08 and rocks and reaches)


def on_stairs(moves_m: Floats) -> Flags:
    """Return whether each move rises or falls by over half a stair, and half as steeply as stairs do."""
    return np.asarray(abs(moves_m[:, 2]) > np.maximum(0.08, 0.25 * horizontal_length(moves_m)))


def stance_motion(walks: Sequence[Walk]) -> float | None:
    """Return how much the sensor moves in stance, as a share of the stride: a foot lies flat, and a shank rolls on.

    It is None with too few steady strides on the level. On stairs a foot need not lie flat.
    """
    shares = []
    for walk in walks:
        swings, leg, moves_m = walk.swings, walk.swings.leg, walk.moves_m
        level = walk.walking & ~on_stairs(moves_m) & (horizontal_length(moves_m) > SHORTEST_STRIDE_M)
        steady = np.diff(swings.peak) < leg.count(_LONGEST_STEADY_STRIDE_S)
        for number in np.flatnonzero(level[:-1] & level[1:] & steady):
            cycle = slice(swings.peak[number], swings.peak[number + 1])
            pitch = integral(leg.spin_radps[cycle] @ np.cross(UP, moves_m[number]), leg.rate_hz)
            stance = pitch[round(0.25 * len(pitch)) : round(0.85 * len(pitch))]
            rolling = np.ptp(sliding_window_view(stance, round(0.35 * len(pitch))), axis=1).min() / np.ptp(pitch)
            shares.append(np.sqrt(rolling * leg.unrest[cycle].min() / leg.unrest[cycle].max()))
    return float(np.median(shares)) if len(shares) >= 3 else None
