"""Implements `measure_gait`, which finds the strides in recordings."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np

from ..._errors import RehabandError
from ..._io.dataset import Recordings, gather_recordings
from ..._io.recording import Recording
from ..._progress import notes, track
from ..inertial.samples import check_gravity, check_gyro, stretches
from ..inputs import check_choice
from . import foot, shank, wu
from .leg import horizontal_length
from .strides import Gait, Method, Placement, TrackedWalk, summarise
from .walks import Walk, find_walks, stance_motion

LOWEST_RATE_HZ = 40.0

_WORST_FIT = 0.15  # of a known walk's length

# Of `stance_motion`. Between the outer two a wrong placement gets only a note, since a refusal could be mistaken.
_SURELY_FOOT, _FOOT_OR_SHANK, _SURELY_SHANK = 0.08, 0.125, 0.17


@dataclass(frozen=True, eq=False)
class MeasuredLeg:
    gait: Gait
    walks: list[TrackedWalk]


def measure_gait(
    recordings: Recordings,
    *,
    placement: Placement,
    method: Method = "default",
    known_walk: Recordings | None = None,
    known_distance_m: float | None = None,
) -> list[Gait]:
    """Measure the strides in each recording, from a sensor that is fixed any way round to a foot or a shank.

    A shank's lever comes from the walk itself, or else from a `known_walk` of `known_distance_m` with the sensor at the
    same height: one for all the recordings, or one for each.
    """
    check_choice("placement", placement, get_args(Placement))
    check_choice("method", method, get_args(Method))
    gathered = gather_recordings(recordings, None)
    levers_m = known_levers(known_walk, known_distance_m, placement, method, len(gathered))
    jobs = list(zip(gathered, levers_m, strict=True))
    return [measure_leg(each, placement, method, lever_m).gait for each, lever_m in track(jobs, "Measuring gait")]


def measure_leg(recording: Recording, placement: Placement, method: Method, lever_m: float | None) -> MeasuredLeg:
    """Find and track one recording's walks. A shank's lever is estimated if `lever_m` is None."""
    found = _walks_by_stretch(recording, placement)
    walks = [walk for stretch in found for walk in stretch]
    if not walks:
        notes.warning(f"{recording.name} shows no walking: no two strides in a row, as a foot or a shank makes them.")
    elif placement == "shank" and lever_m is None:
        lever_m = shank.estimate_lever([walk.swings for walk in walks])
    tracked = [[_track_walk(walk, method, lever_m) for walk in stretch] for stretch in found]
    gait = summarise(recording.name, placement, method, tracked, lever_m)
    if len(gait.paths_m) > 1:
        notes.warning(f"{recording.name} has gaps. Strides in them are missing, and the path starts anew after each.")
    return MeasuredLeg(gait, [walk for stretch in tracked for walk in stretch])


def known_levers(
    known_walk: Recordings | None, distance_m: float | None, placement: Placement, method: Method, count: int
) -> Sequence[float | None]:
    """Return the lever in metres for each of `count` recordings, fitted to known walks, or None without those."""
    if known_walk is None and distance_m is None:
        return [None] * count
    if placement != "shank":
        raise RehabandError("A known walk fits a shank's lever, and a foot needs none. Leave out --known-walk.")
    if known_walk is None or distance_m is None or not 0 < distance_m < float("inf"):
        raise RehabandError("Give both --known-walk, a recording, and --known-distance, its length in metres.")
    walks = gather_recordings(known_walk, None)
    if len(walks) not in (1, count):
        raise RehabandError(f"There are {len(walks)} known walks for {count} recordings. Give one, or one for each.")
    return [_fit_lever(walk, distance_m, method) for walk in walks] * (count // len(walks))


def _fit_lever(recording: Recording, distance_m: float, method: Method) -> float:
    """Return the lever, in metres, with which a known walk measures `distance_m`."""
    walks = [walk for stretch in _walks_by_stretch(recording, "shank") for walk in stretch]
    if not walks:
        raise RehabandError(f"The known walk {recording.name} shows no walking. Record at least two whole strides.")

    def measured_m(lever_m: float) -> float:
        tracked = (_track_walk(walk, method, lever_m) for walk in walks)
        return sum(float(horizontal_length(walk.moves_m[walk.is_stride]).sum()) for walk in tracked)

    tried_m, levers_m = (np.linspace(0, shank.LONGEST_LEVER_M, count) for count in (11, 501))
    distances_m = np.interp(levers_m, tried_m, [measured_m(lever_m) for lever_m in tried_m])
    misses = abs(distances_m / distance_m - 1)
    if misses.min() > _WORST_FIT:
        raise RehabandError(
            f"The known walk {recording.name} measures {distances_m.min():.2f} to {distances_m.max():.2f} m with any "
            f"lever that fits a shank, not {distance_m:g}. Check the distance, and record from standing to standing; "
            "or leave out --known-walk."
        )
    # If the shank all but stops in stance, the distance says little of the lever, and the walk's own estimate decides.
    strays_m = levers_m - shank.estimate_lever([walk.swings for walk in walks])
    return float(levers_m[np.hypot(misses / 0.005, strays_m / 0.1).argmin()])


def _walks_by_stretch(recording: Recording, placement: Placement) -> list[list[Walk]]:
    check_gravity(recording)
    check_gyro(recording)
    found = [find_walks(samples) for samples in stretches(recording, "gait", LOWEST_RATE_HZ)]
    motion = stance_motion([walk for stretch in found for walk in stretch])
    if motion is not None and (seen := "shank" if motion > _FOOT_OR_SHANK else "foot") != placement:
        sign = "keeps turning" if seen == "shank" else "lies flat"
        if not _SURELY_FOOT < motion < _SURELY_SHANK:
            raise RehabandError(
                f"{recording.name} is from a {seen}, not a {placement}: the sensor {sign} while the leg stands. "
                f"Give --placement {seen}."
            )
        notes.warning(f"{recording.name} looks more like a {seen}'s than a {placement}'s. Check --placement.")
    return found


def _track_walk(walk: Walk, method: Method, lever_m: float | None) -> TrackedWalk:
    swings = walk.swings
    if lever_m is None:
        position_m = wu.foot_trajectory(swings) if method == "wu" else foot.foot_trajectory(swings)
    else:
        position_m = wu.shank_trajectory(swings, lever_m) if method == "wu" else shank.ankle_trajectory(swings, lever_m)
    return TrackedWalk(swings, position_m, walk.walking)
