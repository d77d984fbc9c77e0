"""A recording as the band's sensors would have delivered it: 50 Hz, in counts, cut at gaps."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import RehabandError
from .._runtime.native import band
from .recording import Recording

RATE_HZ: int = band["activity.block"].RATE_HZ
BLOCK_SAMPLES: int = band["activity.block"].BLOCK_SAMPLES
FRAME_SAMPLES: int = band["kernels.frames"].SAMPLES
FRAME_S = FRAME_SAMPLES / RATE_HZ
COUNTS_PER_G = 4096
COUNTS_PER_DPS = 16.4
COUNTS_PER_UT = 1 / 0.15
COUNTS_PER_C = 10

_LOWEST_RATE_HZ = 9.5
_SHORTEST_GAP_S = 0.1
_LARGEST_FIELD = 10_900  # counts; beyond it on all three axes, the AK8963 reports an overflow


@dataclass(frozen=True, eq=False)
class Stream:
    """Samples with no gap. The slow sensors have a row a sample, of which the band sees one a block."""

    imu: NDArray[np.int16]
    field: NDArray[np.int16] | None = None
    pixels: NDArray[np.int16] | None = None
    labels: NDArray[np.object_] | None = None
    start_s: float = 0.0
    mirrored: bool = False

    def __len__(self) -> int:
        return len(self.imu)

    def take(self, rows: slice | NDArray[np.intp]) -> "Stream":
        parts = {name: getattr(self, name) for name in ("imu", "field", "pixels", "labels")}
        return replace(self, **{name: part[rows] for name, part in parts.items() if part is not None})

    def blocks(self, block: Any) -> Iterator[Any]:
        """Fill the firmware's Block again and again."""
        fifo = self.imu.astype(">i2").tobytes()
        size = self.imu[0].nbytes
        field, pixels = np.frombuffer(block.field, np.int16), np.frombuffer(block.pixels, np.int16)
        for first in range(0, len(self), BLOCK_SAMPLES):
            end = min(first + BLOCK_SAMPLES, len(self))
            block.count = end - first
            block.fifo[: block.count * size] = fifo[first * size : end * size]
            if self.field is not None:
                field[:] = self.field[end - 1]
            if self.pixels is not None:
                pixels[:] = self.pixels[end - 1]
            yield block

    def play(self, listener: Any) -> None:
        """Feed it all to one of the firmware's Extractors."""
        for block in self.blocks(band["activity.block"].Block()):
            listener.feed(block)
        listener.finish()


def to_counts(values: NDArray[Any], limit: int = 32767) -> NDArray[np.int16]:
    return np.asarray(np.clip(np.rint(values), -limit - 1, limit), dtype=np.int16)


def to_streams(recording: Recording, *, uses_field: bool = False, uses_thermal: bool = False) -> list[Stream]:
    """The stretches between a recording's gaps, with only the sensors asked for."""
    if recording.gyro_dps is None:
        raise RehabandError(
            f"{recording.name} has no gyroscope (gx_dps, gy_dps, gz_dps), which this needs. "
            "`rehaband measure use` and `measure progress` work without one."
        )
    for used, values, columns in (
        (uses_field, recording.field_ut, "magnetometer (mx_uT, my_uT, mz_uT)"),
        (uses_thermal, recording.pixels_c, "thermal array (p00_c to p15_c)"),
    ):
        if used and values is None:
            raise RehabandError(
                f"The model uses the {columns}, which {recording.name} lacks. "
                "Use a recording that has it, or a model trained without it."
            )
    steps = np.diff(recording.t_s)
    step_s = float(np.median(steps[steps > 0])) if (steps > 0).any() else np.inf
    if step_s > 1 / _LOWEST_RATE_HZ:
        raise RehabandError(
            f"{recording.name} has {1 / step_s:.3g} samples a second, and at least 10 are needed. "
            "Check that t_s is in seconds."
        )
    gaps = np.flatnonzero((steps < 0) | (steps > max(_SHORTEST_GAP_S + 1e-6, 3.5 * step_s))) + 1
    imu = np.hstack([recording.accel_g * COUNTS_PER_G, recording.gyro_dps * COUNTS_PER_DPS])
    field = _held(recording.field_ut, COUNTS_PER_UT, _LARGEST_FIELD, recording) if uses_field else None
    pixels = _held(recording.pixels_c, COUNTS_PER_C, 32767, recording) if uses_thermal else None
    whole = Stream(to_counts(imu), field, pixels, recording.labels, mirrored=recording.side == "right")

    streams = []
    for first, end in pairwise([0, *gaps.tolist(), len(imu)]):
        t_s = recording.t_s[first:end] - recording.t_s[first]
        grid = np.arange(int(t_s[-1] * RATE_HZ + 0.01) + 1) / RATE_HZ
        rows = first + np.searchsorted(t_s, grid + 1e-4, side="right") - 1
        samples = to_counts(_resample(t_s, imu[first:end], grid, step_s))
        streams.append(replace(whole.take(rows), imu=samples, start_s=float(recording.t_s[first])))
    return streams


def interpolate(at: NDArray[Any], times: NDArray[Any], values: NDArray[Any]) -> NDArray[np.float64]:
    return np.column_stack([np.interp(at, times, column) for column in values.T])


def _resample(
    t_s: NDArray[np.float64], values: NDArray[np.float64], grid: NDArray[np.float64], step_s: float
) -> NDArray[np.float64]:
    if step_s * RATE_HZ > 0.8 or len(grid) < 2:
        return interpolate(grid, t_s, values)
    # The mean over each new sample's interval filters out what would alias, and keeps every angle.
    areas = np.cumsum((values[1:] + values[:-1]) / 2 * np.diff(t_s)[:, None], axis=0)
    edges = np.clip(np.append(grid, grid[-1] + 1 / RATE_HZ) - 0.5 / RATE_HZ, 0, t_s[-1])
    areas = interpolate(edges, t_s, np.vstack([np.zeros(values.shape[1]), areas]))
    return np.diff(areas, axis=0) / np.diff(edges)[:, None]


def _held(values: NDArray[np.float64] | None, counts: float, limit: int, recording: Recording) -> NDArray[np.int16]:
    """Each reading stands until the next; the first one also stands before."""
    assert values is not None
    read = np.flatnonzero(~np.isnan(values).any(axis=1))
    if not len(read):
        raise RehabandError(f"{recording.name} has no whole row of its magnetometer or thermal columns. Remove them.")
    latest = np.maximum(np.searchsorted(read, np.arange(len(values)), side="right") - 1, 0)
    return to_counts(values[read] * counts, limit)[latest]
