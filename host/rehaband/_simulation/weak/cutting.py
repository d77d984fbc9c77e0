"""A real shoulder set, cut into whole repetitions that begin and end where the arm rests."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks
from scipy.spatial.transform import Rotation

from ..._errors import RehabandError
from ..._io.recording import Recording
from ..body.skeleton import Array
from .rotations import angle_between
from .tracing import trace
from .unsteadiness import FOREARM_M

ANGLES, PIVOT = slice(0, 3), slice(3, 6)
SWING = "pendulum"

# Roughly where a left wrist goes from its resting pose, on the band's own axes. None is upwards.
WAYS_OUT = {
    SWING: None,  # it starts from the part of its circle that is nearest to hanging
    "abduction": None,
    "forward_elevation": None,
    "upright_row": None,
    "internal_rotation": (0, 0, -1),  # to the palm's side
    "external_rotation": (0, 0, 1),
    "trapezius_extension": (0, 1, -1),  # backwards, whether the thumb or the back of the hand points forwards
}

_SHORTEST_S = 4
_LEAST_TRAVEL_M = 0.03
_SMOOTHING_SAMPLES = 3
_JOLT_SHARE = 0.025  # of a repetition's time; smoothing by this much costs 1 % of the range
_LEAST_PROMINENCE = 0.35  # of the set's usual travel
_AT_REST = 0.15  # of the same: a set that begins or ends this near to the resting pose does so with a whole repetition
_ODD_POSE = np.radians(25)  # from the usual one: at the edge of a set, this is getting ready or clearing up
_LEAST_SPEED = 0.3  # of the mean. Distance grows in a pause too, so that no surge rushes through one


@dataclass(frozen=True, eq=False)
class CutSet:
    """A left wrist's path, as a function of the real set's own time in samples.

    `pose` gives three angles and the pivot's position in metres. The angles are those of `from_angles`, within
    `frame`, whose z is the axis that the forearm turns about: along the stroke, aside from it, and round the forearm.
    Unlike a rotation vector, they keep an arm in its plane when they are scaled.
    """

    frame: Array
    lever_m: float
    pose: CubicSpline
    smooth_pose: CubicSpline  # without the jolts of a brisk arm, such as a slap on the thigh
    starts: NDArray[np.intp]  # of each repetition, and the end of the last
    tops: NDArray[np.intp]
    distance_m: Array  # along the path, at each sample
    sample_at: CubicSpline  # a distance


@lru_cache(maxsize=256)
def cut(recording: Recording, exercise: str) -> CutSet:
    """Find the repetitions. Partial ones at the edges of the set are left out."""
    if recording.gyro_dps is None or recording.duration_s < _SHORTEST_S:
        raise RehabandError(f"{recording.name} is no set to replay. Give {_SHORTEST_S} s or more, with a gyroscope.")
    attitude, lever_m, pivot_m = trace(recording)
    wrist_m = pivot_m + lever_m * attitude[:, :, 0]
    progress_m = _progress(wrist_m, attitude, WAYS_OUT[exercise])
    starts = _without_odd_edges(_find_starts(progress_m), attitude)
    if len(starts) < 2:
        raise RehabandError(f"{recording.name} holds no whole repetition of {exercise}. Give another set.")
    tops = np.array([first + np.argmax(progress_m[first:last]) for first, last in pairwise(starts)])

    frame = _frame(attitude[:, :, 0], starts, tops, exercise == SWING)
    angles = np.unwrap(Rotation.from_matrix(frame.T @ attitude).as_euler("ZYX"), axis=0)
    steps_m = np.gradient(np.hstack([FOREARM_M * angles, wrist_m]), axis=0)
    speed = gaussian_filter1d(np.linalg.norm(steps_m, axis=1), _SMOOTHING_SAMPLES)
    if exercise != SWING:
        travel_m = np.median(progress_m[tops] - progress_m[starts[:-1]])
        starts, tops = (_slowest_near(marks, progress_m / travel_m, speed) for marks in (starts, tops))
    distance_m, samples = np.cumsum(speed + _LEAST_SPEED * speed.mean()), np.arange(len(speed))
    poses = np.hstack([angles, pivot_m])
    smooth = gaussian_filter1d(poses, _JOLT_SHARE * np.median(np.diff(starts)), axis=0, mode="nearest")
    pose, smooth_pose = CubicSpline(samples, poses), CubicSpline(samples, smooth)
    return CutSet(frame, lever_m, pose, smooth_pose, starts, tops, distance_m, CubicSpline(distance_m, samples))


def _progress(wrist_m: Array, attitude: Array, way_out: tuple[int, int, int] | None) -> Array:
    """The wrist's place along its main line of travel, which grows away from the resting pose."""
    wrist_m = gaussian_filter1d(wrist_m - wrist_m.mean(axis=0), _SMOOTHING_SAMPLES, axis=0)
    line = np.linalg.svd(wrist_m, full_matrices=False)[2][0]
    outwards = line[2] if way_out is None else line @ attitude.mean(axis=0) @ way_out
    return np.asarray(wrist_m @ line * np.copysign(1, outwards))


def _find_starts(progress_m: Array) -> NDArray[np.intp]:
    low, high = np.percentile(progress_m, [5, 95])
    travel_m = max(high - low, _LEAST_TRAVEL_M)
    # High ends let the first and the last sample be a trough too.
    troughs = find_peaks(-np.pad(progress_m, 1, constant_values=high), prominence=_LEAST_PROMINENCE * travel_m)[0] - 1
    if len(troughs) < 3:
        return np.asarray(troughs[:0])
    is_whole = np.ones(len(troughs), bool)
    is_whole[[0, -1]] = np.abs(progress_m[troughs[[0, -1]]] - progress_m[troughs[[1, -2]]]) < _AT_REST * travel_m
    return np.asarray(troughs[is_whole])


def _without_odd_edges(starts: NDArray[np.intp], attitude: Array) -> NDArray[np.intp]:
    while len(starts) > 2 and angle_between(*attitude[starts[:2]]) > _ODD_POSE:
        starts = starts[1:]
    while len(starts) > 2 and angle_between(*attitude[starts[-2:]]) > _ODD_POSE:
        starts = starts[:-1]
    return starts


def _slowest_near(marks: NDArray[np.intp], progress: Array, speed: Array) -> NDArray[np.intp]:
    """Where the arm truly turns back. On an arc of more than half a circle, that is not at the end of its line."""
    slowest = []
    for mark in marks:
        far = np.flatnonzero(np.pad(np.abs(progress - progress[mark]) > _AT_REST, 1, constant_values=True)) - 1
        before, after = far[far < mark][-1], far[far > mark][0]
        slowest.append(before + 1 + np.argmin(speed[before + 1 : after]))
    return np.array(slowest)


def _frame(forearm: Array, starts: NDArray[np.intp], tops: NDArray[np.intp], is_swing: bool) -> Array:
    """Axes in which the forearm turns about z on its way out."""
    if is_swing:  # across its circle, since angles about the circle's own axis would not shrink it
        turns = np.cross(forearm[starts[:-1]], forearm[tops])
    else:
        rising = np.concatenate([np.arange(first, top) for first, top in zip(starts[:-1], tops, strict=True)])
        turns = np.cross(forearm[rising], forearm[rising + 1])
    return np.asarray(Rotation.align_vectors([turns.sum(axis=0)], [[0, 0, 1]])[0].as_matrix())
