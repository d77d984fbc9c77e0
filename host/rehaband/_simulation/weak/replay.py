"""A real shoulder set, done again as a weak arm would do it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from ..._errors import RehabandError
from ..._io.recording import Recording
from ..body.people import minimum_jerk
from ..body.sensors import RATE_HZ
from ..body.skeleton import Array, Placement
from .cutting import ANGLES, PIVOT, SWING, WAYS_OUT, CutSet, cut
from .rotations import from_angles
from .sensing import draw_bias, sense
from .timing import END, RELEASE, START, TOP, clock, make_schedule, surging
from .truth import WeakSet, with_truth
from .unsteadiness import turn_forearm, unsteady
from .weakness import LONGEST_PAUSE_S, Weakness

_EASING_S = 0.08  # no arm starts or stops at once
_SWING_EASING_S = 0.15  # a swing is at full speed where it is cut
_PIVOT_ABOVE_HIPS_M = np.array([0, 0, 0.45])
_SHRUG_M_PER_DEG = np.array([0, 0, 0.0025])  # the shoulder rises with the trunk's help


def weaken(
    recording: Recording,
    weakness: Weakness,
    seed: int | Sequence[int],
    *,
    first: int = 0,
    exercise: str | None = None,
    noise: bool = True,
) -> WeakSet:
    """Replay a real set's repetitions, from number `first` (0 is the first). None is used twice.

    The `exercise` tells which end of a stroke is the resting one. By default it is read from the recording's name.
    A pendulum cannot be held, so its holds are added to its rests. Without `noise` the sensor is perfect.
    """
    exercise = _exercise(recording, exercise)
    source = cut(recording, exercise)
    count = weakness.repetitions or max(len(source.tops) - first, 1)
    if not 0 <= first <= len(source.tops) - count:
        raise RehabandError(
            f"{recording.name} has {len(source.tops)} whole repetitions, so {count} from number {first} do not fit. "
            "Start earlier, or ask for fewer."
        )
    starts, tops = source.starts[first : first + count + 1], source.tops[first : first + count]
    if exercise == SWING:
        weakness = replace(weakness, hold_s=0, rest_s=min(weakness.rest_s + weakness.hold_s, LONGEST_PAUSE_S))

    timing, body, sensor = np.random.default_rng(seed).spawn(3)
    schedule = make_schedule(np.column_stack([tops - starts[:-1], starts[1:] - tops]) / RATE_HZ, weakness, timing)
    t_s, moments_s = clock(schedule.moments_s[-1, END]), schedule.moments_s.copy()
    marks = np.column_stack([starts[:-1], tops, tops, starts[1:]])
    if not weakness.is_halting:
        easing_s = _SWING_EASING_S if exercise == SWING else _EASING_S
        samples = gaussian_filter1d(np.interp(t_s, moments_s.ravel(), marks.ravel()), easing_s * RATE_HZ)
    elif exercise == SWING:  # it does not stop at its top, so a whole circle is one stroke with the surges of two
        twice = 2 * weakness.surges[0], 2 * weakness.surges[1]
        samples = _halting(source, t_s, moments_s[:, [START, END]], marks[:, [START, END]], twice, timing)
        moments_s[:, TOP] = moments_s[:, RELEASE] = np.interp(tops, samples, t_s)
    else:
        samples = _halting(source, t_s, moments_s.reshape(-1, 2), marks.reshape(-1, 2), weakness.surges, timing)

    pose = source.smooth_pose if weakness.is_halting else source.pose
    band = _scaled(source, pose(samples), pose(starts).mean(axis=0), _between(samples, tops, schedule.range_shares))
    band = turn_forearm(band, from_angles(np.radians([[-weakness.flexed_deg, 0, weakness.flexed_deg / 2]])))
    if weakness.trunk_deg:
        ends = np.sort(np.append(starts, tops))
        band = _helped(
            band, source.frame, weakness.trunk_deg * _between(samples, ends, np.resize([0.0, 1.0], len(ends)))
        )
    worn = unsteady(band, t_s, schedule.effort(t_s), weakness, body)
    bias = draw_bias(sensor) if noise else None
    return with_truth(sense(worn, recording.side, f"simulated_{_name(recording)}", bias, sensor), moments_s, band)


def count_repetitions(recording: Recording, exercise: str | None = None) -> int:
    """How many whole repetitions `weaken` can take from a real set."""
    return len(cut(recording, _exercise(recording, exercise)).tops)


def _name(recording: Recording) -> str:
    return PurePath(recording.name).name


def _exercise(recording: Recording, given: str | None) -> str:
    exercise = given or next((name for name in WAYS_OUT if name in _name(recording)), None)
    if exercise not in WAYS_OUT:
        raise RehabandError(f"{recording.name} is of no known exercise. Name one of: {', '.join(WAYS_OUT)}.")
    return exercise


def _halting(
    source: CutSet,
    t_s: Array,
    strokes_s: Array,
    marks: NDArray[np.intp],
    surges: tuple[int, int],
    random: np.random.Generator,
) -> Array:
    """The real set's sample at each time, when the arm covers each stroke's distance in surges."""
    distance_m = np.full(len(t_s), source.distance_m[marks[0, 0]])
    for (from_s, to_s), (from_m, to_m) in zip(strokes_s, source.distance_m[marks], strict=True):
        distance_m += (to_m - from_m) * surging(t_s, from_s, to_s, surges, random)
    return np.asarray(source.sample_at(distance_m))


def _between(samples: Array, knots: NDArray[np.intp], values: Array) -> Array:
    """Pass smoothly from each knot's value to the next's. It goes by the real set's samples, so it stops in a hold."""
    place = np.interp(samples, knots, np.arange(len(knots)))
    return np.asarray(np.interp(np.floor(place) + minimum_jerk(place % 1), np.arange(len(knots)), values))


def _scaled(source: CutSet, poses: Array, rest: Array, shares: Array) -> Placement:
    """Scale the turn and the pivot's travel about the resting pose. The wrist stays at the end of its lever."""
    moved = shares[:, None] * (poses - rest)
    attitude = source.frame @ from_angles(rest[ANGLES] + moved[:, ANGLES])
    return Placement(_PIVOT_ABOVE_HIPS_M + moved[:, PIVOT] + source.lever_m * attitude[:, :, 0], attitude)


def _helped(band: Placement, frame: Array, trunk_deg: Array) -> Placement:
    """The trunk turns about the hips the way that the arm does: it leans away from a lift, and twists with a turn."""
    trunk = frame @ from_angles(np.outer(np.radians(trunk_deg), [1, 0, 0])) @ frame.T
    position_m = np.einsum("nij,nj->ni", trunk, band.position_m) + np.outer(trunk_deg, _SHRUG_M_PER_DEG)
    return Placement(position_m, trunk @ band.attitude)
