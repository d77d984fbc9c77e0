"""Copies of a stream as someone else might have made it: at another speed, smaller, or with the band askew."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation, Slerp

from .._band.kernels import fusion
from .._io.stream import COUNTS_PER_DPS, COUNTS_PER_G, RATE_HZ, Stream, interpolate, join_streams, to_counts
from .._measures.orientation import fused_rows, upward_vectors
from .recipe import Recipe
from .windows import Windows

_REST_SAMPLES = 250
_SPEEDS = {"set": (0.5, 0.7, 1.25), "motion": (0.7, 1.25)}
_TILTS = ((1, 10), (1, -10), (2, 10), (2, -10))  # axis and degrees, for features that ignore a turn about x
_TURNS = ((0, 20), (0, -20))

_COPIED_REPETITIONS = 6
_FROM_THE_TOP_EVERY = 3  # copies
_LEAD_SAMPLES = 80  # at rest before a resized copy, in which the fusion learns the gyro's bias
_PLAIN_LIFT = 600  # of the forearm, in Q12 of its sine: about 8 degrees
_STILL_SAMPLES, _STILL_RATE = 25, 12 * COUNTS_PER_DPS
_ASKEW_DEG = 7
_ACCEL_BIAS_G, _ACCEL_NOISE_G = 0.01, 0.004  # which, in slow movement, make as much travel as the arm does


class Resizing(NamedTuple):
    """Shares of a set's range and of its speed, and by how many degrees its start pose is tilted."""

    size: float
    speed: float
    tilt_deg: float


class Copy(NamedTuple):
    """A varied stream, whose sample n stands for sample `first + n * speed` of the recorded one."""

    stream: Stream
    speed: float = 1.0
    first: float = 0.0


# From a brisk arm to a severely weak one.
WEAKER = tuple(
    Resizing(*one)
    for one in (
        *((1, 1.2, 8), (0.7, 1, 10), (0.5, 1, 0), (0.45, 0.8, 15)),
        *((1, 0.4, 0), (0.7, 0.5, 20), (0.55, 0.45, 0), (0.45, 0.4, 25), (0.3, 0.33, 0), (0.33, 0.3, 25)),
    )
)


def variations(stream: Stream, recipe: Recipe, found: Windows, resizings: Sequence[Resizing]) -> Iterator[Copy]:
    """Yield the copies that a model is trained on beside `stream`, whose own windows are `found`."""
    if recipe.is_retraced:
        yield from _resized_copies(stream, found, resizings)
        return
    if recipe.unit == "motion":
        stream = after_a_rest(stream)
        yield Copy(stream)
    upward = upward_vectors(stream)
    for speed in _SPEEDS[recipe.unit]:
        yield Copy(_at_speed(stream, upward, speed), speed)
    for axis, degrees in _TILTS if recipe.unit == "set" or recipe.ignores_turns else _TURNS:
        yield Copy(turned(stream, axis, degrees))


def at_speed(stream: Stream, speed: float) -> Stream:
    """Return the same path in another time: rates scale with the speed, and the arm's pushes with its square."""
    return _at_speed(stream, upward_vectors(stream), speed)


def _at_speed(stream: Stream, upward: NDArray[np.number], speed: float) -> Stream:
    samples = np.arange(len(stream))
    at = np.arange(0, len(stream) - 1 + 1e-9, speed)
    up = interpolate(at, samples, upward)
    imu = interpolate(at, samples, stream.imu)
    imu = np.hstack([up + (imu[:, :3] - up) * speed**2, imu[:, 3:] * speed])
    return replace(stream.take(at.astype(np.intp)), imu=to_counts(imu))


def turned(stream: Stream, axis: int, degrees: float) -> Stream:
    """Return the stream as a band would read it that is turned about one of its own axes."""
    one, other = (axis + 1) % 3, (axis + 2) % 3
    turn = np.eye(3)
    turn[one, one] = turn[other, other] = np.cos(np.radians(degrees))
    turn[other, one] = np.sin(np.radians(degrees))
    turn[one, other] = -turn[other, one]
    imu = to_counts((stream.imu.reshape(-1, 3) @ turn).reshape(-1, 6))
    return replace(stream, imu=imu, field=None if stream.field is None else to_counts(stream.field @ turn))


def after_a_rest(stream: Stream, samples: int = _REST_SAMPLES) -> Stream:
    """Put a rest before a stream. A file starts with the fusion still settling, and a wrist mostly finds it settled."""
    rest = stream.take(np.zeros(samples, np.intp))
    rest.imu[:] = np.append(stream.imu[:5, :3].mean(axis=0), np.zeros(3))
    return join_streams([rest, stream])


def _resized_copies(stream: Stream, found: Windows, resizings: Sequence[Resizing]) -> Iterator[Copy]:
    """Each copy takes a few neighbouring repetitions of the longest run, and resizes them about their resting pose."""
    runs = np.split(np.arange(len(found.spans)), np.flatnonzero(found.repetitions["is_first"])[1:])
    run = max(runs, key=len)
    if len(run) < 3:
        return
    rows = fused_rows(replace(stream, field=None))
    random = np.random.default_rng(np.abs(stream.imu[:50].astype(np.int64)).sum())  # the same for the same stream
    begins_still = np.linalg.norm(rows[:_STILL_SAMPLES, fusion.RATE : fusion.UP], axis=1).mean() < _STILL_RATE
    for number, resizing in enumerate(resizings):
        first = random.integers(max(1, len(run) - _COPIED_REPETITIONS))
        chosen = run[first : first + _COPIED_REPETITIONS]
        rests, tops = np.append(found.spans[chosen[0], 0], found.spans[chosen, 1]), found.repetitions["top"][chosen]
        # A weak arm loses the top of a lift, even in a recording that was cut to begin there.
        lowers = found.repetitions["lift"][chosen].mean() < -_PLAIN_LIFT
        if lowers and not (begins_still and _tilt_from_first(rows, rests) < _tilt_from_first(rows, tops)):
            rests, tops = tops, rests[1:]
        rests = np.unique(np.clip(rests, 0, len(stream) - 1))
        if len(rests) > 2:
            # In wear, the move into the start pose can pass for a stroke back, and a run is then counted from its top.
            # Recordings that begin at rest never show that.
            is_from_top = begins_still and number % _FROM_THE_TOP_EVERY == 1
            begin = np.clip(tops[0], rests[0], rests[1]) if is_from_top else rests[0]
            copy = _resized(stream, rows, np.arange(begin, rests[-1] + 1), rests, resizing, random)
            yield Copy(copy, resizing.speed, begin - _LEAD_SAMPLES * resizing.speed)


def _tilt_from_first(rows: NDArray[np.int32], samples: NDArray[np.int64]) -> float:
    """Return how far the mean upward vector of some samples is from the first sample's."""
    upward = rows[:, fusion.UP : fusion.QUATERNION]
    return float(np.linalg.norm(upward.take(samples, axis=0, mode="clip").mean(axis=0) - upward[0]))


def _resized(
    stream: Stream,
    rows: NDArray[np.int32],
    samples: NDArray[np.int64],
    rests: NDArray[np.int64],
    resizing: Resizing,
    random: np.random.Generator,
) -> Stream:
    """Scale the turns of `samples` about the pose at the samples `rests`, recompute gravity, and scale the pushes."""
    attitude, poses = (Rotation.from_quat(rows[at, fusion.QUATERNION :], scalar_first=True) for at in (samples, rests))
    resting = Slerp(rests, poses)(samples)
    lean = Rotation.from_euler("zx", [random.uniform(0, 360), resizing.tilt_deg], degrees=True)
    attitude = lean * resting * Rotation.from_rotvec(_unwrapped(resting.inv() * attitude) * resizing.size)
    rates = (attitude[:-1].inv() * attitude[1:]).as_rotvec(degrees=True) * RATE_HZ * COUNTS_PER_DPS
    upward = attitude.inv().apply([0, 0, COUNTS_PER_G])
    pushes = (stream.imu[samples, :3] - rows[samples, fusion.UP : fusion.QUATERNION]) * resizing.size
    copy = replace(stream.take(samples), imu=to_counts(np.hstack([upward + pushes, np.vstack([rates[:1], rates])])))
    copy = after_a_rest(_at_speed(copy, upward, resizing.speed), _LEAD_SAMPLES)
    copy.imu[:_LEAD_SAMPLES, :3] = upward[0]
    errors_g = random.normal(0, _ACCEL_BIAS_G, 3) + random.normal(0, _ACCEL_NOISE_G, (len(copy), 3))
    copy.imu[:, :3] = to_counts(copy.imu[:, :3] + errors_g * COUNTS_PER_G)
    return turned(copy, int(random.integers(1, 3)), random.normal(0, _ASKEW_DEG))


def _unwrapped(turns: Rotation) -> NDArray[np.float64]:
    """Return rotation vectors that go on past 180 degrees, as a full lift with a twist does."""
    quaternions = turns.as_quat()
    flips = np.sum(quaternions * np.vstack([[0, 0, 0, 1], quaternions[:-1]]), axis=1) < 0
    quaternions *= np.where(np.cumsum(flips) % 2, -1, 1)[:, None]
    sines = np.linalg.norm(quaternions[:, :3], axis=1, keepdims=True) + 1e-12
    return np.asarray(quaternions[:, :3] / sines * 2 * np.arctan2(sines, quaternions[:, 3:]))
