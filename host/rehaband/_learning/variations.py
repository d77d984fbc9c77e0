"""Copies of a stream as someone else might have made it: at another speed, or with the band askew."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .._io.stream import Stream, interpolate, join_streams, to_counts
from .._measures.orientation import upward_vectors
from .recipe import Unit

_REST_SAMPLES = 250
_SPEEDS = {"set": (0.5, 0.7, 1.25), "motion": (0.7, 1.25)}
# Axis and degrees. The default features of a set ignore a turn about x, so it gains from the others.
_TURNS = {"set": ((1, 10), (1, -10), (2, 10), (2, -10)), "motion": ((0, 20), (0, -20))}


def at_speed(stream: Stream, speed: float) -> Stream:
    """The same path in another time: rates scale with the speed, and the arm's pushes with its square."""
    return _at_speed(stream, upward_vectors(stream), speed)


def _at_speed(stream: Stream, upward: NDArray[np.int32], speed: float) -> Stream:
    samples = np.arange(len(stream))
    at = np.arange(0, len(stream) - 1 + 1e-9, speed)
    up = interpolate(at, samples, upward)
    imu = interpolate(at, samples, stream.imu)
    imu = np.hstack([up + (imu[:, :3] - up) * speed**2, imu[:, 3:] * speed])
    return replace(stream.take(at.astype(np.intp)), imu=to_counts(imu))


def turned(stream: Stream, axis: int, degrees: float) -> Stream:
    """As read by a band turned about one of its own axes."""
    one, other = (axis + 1) % 3, (axis + 2) % 3
    turn = np.eye(3)
    turn[one, one] = turn[other, other] = np.cos(np.radians(degrees))
    turn[other, one] = np.sin(np.radians(degrees))
    turn[one, other] = -turn[other, one]
    imu = to_counts((stream.imu.reshape(-1, 3) @ turn).reshape(-1, 6))
    return replace(stream, imu=imu, field=None if stream.field is None else to_counts(stream.field @ turn))


def after_a_rest(stream: Stream) -> Stream:
    """A file starts with the fusion still settling. On a wrist, a motion mostly finds it settled."""
    rest = stream.take(np.zeros(_REST_SAMPLES, np.intp))
    rest.imu[:] = np.append(stream.imu[:5, :3].mean(axis=0), np.zeros(3))
    return join_streams([rest, stream])


def variations(stream: Stream, unit: Unit) -> Iterator[tuple[Stream, float]]:
    """Each copy, and its speed."""
    if unit == "motion":
        stream = after_a_rest(stream)
        yield stream, 1.0
    upward = upward_vectors(stream)
    for speed in _SPEEDS[unit]:
        yield _at_speed(stream, upward, speed), speed
    for axis, degrees in _TURNS[unit]:
        yield turned(stream, axis, degrees), 1.0
