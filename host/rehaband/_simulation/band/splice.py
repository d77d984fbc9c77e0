"""Joins separate recordings as one wrist would do them, one after the other."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..._io.stream import COUNTS_PER_DPS, COUNTS_PER_G, RATE_HZ, Stream, join_streams, to_counts
from ..._measures.orientation import upward_vectors

_TURN_DPS = 12  # too slow to count as movement


def splice(streams: Sequence[Stream], rest_s: float = 5) -> tuple[Stream, list[int]]:
    """Join streams by a rest, a slow turn to the next one's attitude, and a rest. Also return each one's first row."""
    parts: list[Stream] = []
    starts = []
    up = None
    rest = round(rest_s * RATE_HZ)
    for stream in streams:
        backwards = replace(stream, imu=to_counts(stream.imu[::-1] * np.array([1, 1, 1, -1, -1, -1])))
        first = _last_up(backwards)
        lead = _still(first, rest)
        if up is not None:
            lead = np.vstack([_still(up, rest), _turn(up, first), lead])
        parts += [replace(stream.take(np.zeros(len(lead), np.intp)), imu=to_counts(lead)), stream]
        starts.append(sum(map(len, parts[:-1])))
        up = _last_up(stream)
    assert up is not None
    parts.append(replace(streams[-1].take(np.full(rest, -1)), imu=to_counts(_still(up, rest))))

    return join_streams(parts), starts


def _last_up(stream: Stream) -> NDArray[np.float64]:
    up = upward_vectors(stream)[-1]
    return np.asarray(up / np.linalg.norm(up))


def _still(up: NDArray[np.float64], samples: int) -> NDArray[np.float64]:
    return np.tile(np.append(up * COUNTS_PER_G, np.zeros(3)), (samples, 1))


def _turn(start: NDArray[np.float64], end: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the IMU counts of a slow turn that takes the upward direction from `start` to `end`."""
    axis = np.cross(start, end)
    angle = np.arctan2(np.linalg.norm(axis), start @ end)
    if np.linalg.norm(axis) < 1e-6:
        axis = np.cross(start, np.eye(3)[np.argmin(np.abs(start))])
    axis /= np.linalg.norm(axis)
    samples = int(np.degrees(angle) / _TURN_DPS * RATE_HZ) + 1
    angles = np.linspace(0, angle, samples)[:, None]
    up = start * np.cos(angles) + np.cross(axis, start) * np.sin(angles)
    rate = -axis * np.degrees(angle) * RATE_HZ / samples  # the sensor turns against what it sees
    return np.hstack([up * COUNTS_PER_G, np.tile(rate * COUNTS_PER_DPS, (samples, 1))])
