"""Sums up one sensor's walks as strides, pace and a path."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.spatial.transform import Rotation

from ..inertial.samples import Flags, Floats
from .leg import horizontal_length
from .swings import Swings
from .walks import SHORTEST_STRIDE_M, on_stairs

Placement = Literal["foot", "shank"]
Method = Literal["default", "wu"]
Point = tuple[float, float, float]


@dataclass(frozen=True, kw_only=True)
class Stride:
    """One stride, from a mid-stance to the same leg's next. `length_m` is horizontal, and `rise_m` is upwards."""

    start_s: float
    end_s: float
    length_m: float
    rise_m: float


@dataclass(frozen=True, kw_only=True)
class Gait:
    """One leg's whole strides. With none, the means are None.

    `paths_m` has the footfalls of each stretch between gaps: from (0, 0, 0), with x along the first stride and z up.
    Only stairs change z. A gap loses the heading, so `start_to_end_m` is None if there are several.
    `lever_m` is the height of a shank's sensor above the ankle.
    """

    file: str
    placement: Placement
    method: Method
    strides: int
    mean_stride_m: float | None
    distance_m: float
    cadence_steps_per_min: float | None
    speed_mps: float | None
    start_to_end_m: float | None
    lever_m: float | None
    each_stride: tuple[Stride, ...]
    paths_m: tuple[tuple[Point, ...], ...] = field(repr=False)


@dataclass(frozen=True, eq=False)
class TrackedWalk:
    """A walk with its final trajectory.

    Moves that are `walking` but too short for a stride are shuffles, which the path keeps.
    """

    swings: Swings
    position_m: Floats
    walking: Flags

    @cached_property
    def moves_m(self) -> Floats:
        return self.swings.moves_m(self.position_m)

    @cached_property
    def is_stride(self) -> Flags:
        return self.walking & (horizontal_length(self.moves_m) >= SHORTEST_STRIDE_M)


def summarise(
    file: str, placement: Placement, method: Method, stretches: Sequence[Sequence[TrackedWalk]], lever_m: float | None
) -> Gait:
    """Return the Gait of one recording, given the walks in each of its stretches."""
    walks = [walk for stretch in stretches for walk in stretch]
    strides = tuple(stride for walk in walks for stride in _strides(walk))
    distance_m = sum((stride.length_m for stride in strides), 0.0)
    paths = [_path(stretch) for stretch in stretches if any(walk.is_stride.any() for walk in stretch)]
    stride_s, speed_mps = _pace(walks)
    return Gait(
        file=file,
        placement=placement,
        method=method,
        strides=len(strides),
        mean_stride_m=round(distance_m / len(strides), 4) if strides else None,
        distance_m=round(distance_m, 4),
        cadence_steps_per_min=round(2 * 60 / stride_s, 2) if stride_s else None,
        speed_mps=speed_mps and round(speed_mps, 4),
        start_to_end_m=round(float(np.linalg.norm(paths[0][-1])), 4) if len(paths) == 1 else None,
        lever_m=lever_m and round(lever_m, 4),
        each_stride=strides,
        paths_m=tuple(tuple((x, y, z) for x, y, z in (path.round(4) + 0.0).tolist()) for path in paths),
    )


def _strides(walk: TrackedWalk) -> list[Stride]:
    swings, moves_m = walk.swings, walk.moves_m
    rows = np.column_stack([*swings.leg.t_s[[swings.before, swings.after]], horizontal_length(moves_m), moves_m[:, 2]])
    return [
        Stride(start_s=start_s, end_s=end_s, length_m=length_m, rise_m=rise_m)
        for start_s, end_s, length_m, rise_m in rows[walk.is_stride].round(4).tolist()
    ]


def _pace(walks: Sequence[TrackedWalk]) -> tuple[float | None, float | None]:
    """Return the mean time from swing to swing in seconds, and the speed in m/s.

    A time that is half as long again as is usual is a stop, and is left out.
    """
    times_s: list[float] = []
    lengths_m: list[float] = []
    for walk in walks:
        times_s += np.diff(walk.swings.leg.t_s[walk.swings.peak[walk.is_stride]]).tolist()
        each_m = horizontal_length(walk.moves_m[walk.is_stride])
        lengths_m += ((each_m[1:] + each_m[:-1]) / 2).tolist()
    if not times_s:
        return None, None
    going = np.array(times_s) < 1.5 * np.median(times_s)
    stride_s = float(np.mean(times_s, where=going))
    return stride_s, float(np.mean(lengths_m, where=going)) / stride_s


def _path(walks: Sequence[TrackedWalk]) -> Floats:
    """Return the footfalls in metres, from the origin, with x along the first stride."""
    moves_m = np.vstack([walk.moves_m[walk.walking] for walk in walks])
    # A sensor's errors add some centimetres of height to every stride, which would soon make a storey.
    moves_m[~on_stairs(moves_m), 2] = 0
    x, y, _ = moves_m[np.argmax(horizontal_length(moves_m) >= SHORTEST_STRIDE_M)]
    moves_m = Rotation.from_euler("z", -np.arctan2(y, x)).apply(moves_m)
    return np.vstack([np.zeros(3), np.cumsum(moves_m, axis=0)])
