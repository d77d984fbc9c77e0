"""Runs the band's fusion on a recording."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .._band.kernels import ZERO16, fusion
from .._band.recognition import orientation as fusing
from .._io.files import PathLike
from .._io.recording import Recording
from .._io.stream import RATE_HZ, Stream, to_streams
from .inputs import as_recording


@dataclass(frozen=True, eq=False)
class Orientation:
    """The sensor's attitude through a recording.

    At 50 Hz. A quaternion (w, x, y, z) turns the sensor's vectors into the world's, with z up.

    With a magnetometer the world's y is magnetic north. Without one the heading is arbitrary.
    """

    t_s: NDArray[np.float64]
    quaternions: NDArray[np.float64]


def measure_orientation(recording: PathLike | Recording, *, magnetometer: bool = True) -> Orientation:
    """Fuse a recording as the band would: on nine axes if it has them, unless `magnetometer` is False."""
    recording = as_recording(recording)
    streams = to_streams(recording, uses_field=magnetometer and recording.field_ut is not None)
    quaternions = np.vstack([fused_rows(stream)[:, fusion.QUATERNION :] for stream in streams])
    return Orientation(
        np.concatenate([stream.start_s + np.arange(len(stream)) / RATE_HZ for stream in streams]),
        quaternions / np.linalg.norm(quaternions, axis=1, keepdims=True),
    )


def upward_vectors(stream: Stream) -> NDArray[np.int32]:
    """Return the direction of up at each sample, as the counts that a still accelerometer would read."""
    return fused_rows(replace(stream, field=None))[:, fusion.UP : fusion.QUATERNION]


def fused_rows(stream: Stream) -> NDArray[np.int32]:
    """Return the fusion's row for each sample, on the sensor's own axes, whichever wrist wore it."""
    orientation = fusing.Orientation(stream.field is not None, False)
    cells = bytearray()
    for block in stream.blocks():
        orientation.update(block)
        cells += orientation.rows.tobytes()
    rows = np.frombuffer(cells, np.uint16).reshape(-1, fusion.ROW)[: len(stream)]
    return rows.astype(np.int32) - ZERO16
