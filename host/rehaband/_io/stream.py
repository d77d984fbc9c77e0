"""A recording as the band's sensors would have delivered it: 50 Hz, in counts, cut at gaps."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, groupby, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._band.block import BLOCK_SAMPLES as BLOCK_SAMPLES
from .._band.block import RATE_HZ as RATE_HZ
from .._band.block import Block
from .._band.kernels.frames import SAMPLES
from .._errors import RehabandError
from .pieces import Piece, concatenate, longest_step_s, take, usual_step_s
from .recording import Recording, Side, pieces_of
from .resampling import Resampler
from .resampling import interpolate as interpolate

FRAME_SAMPLES = SAMPLES
FRAME_S = FRAME_SAMPLES / RATE_HZ
COUNTS_PER_G = 4096
COUNTS_PER_DPS = 16.4
COUNTS_PER_UT = 1 / 0.15
COUNTS_PER_C = 10

_LOWEST_RATE_HZ = 9.5
_LARGEST_FIELD = 10_900  # counts; beyond it on all three axes, the AK8963 reports an overflow
_CHUNK_SAMPLES = 180 * RATE_HZ // BLOCK_SAMPLES * BLOCK_SAMPLES
_SLOW_SENSORS = {  # Stream's field: Recording's field, counts per unit, largest count, words
    "field": ("field_ut", COUNTS_PER_UT, _LARGEST_FIELD, "magnetometer (mx_uT, my_uT, mz_uT)"),
    "pixels": ("pixels_c", COUNTS_PER_C, 32767, "thermal array (p00_c to p15_c)"),
}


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

    def blocks(self, block: Block | None = None) -> Iterator[Block]:
        """Yield the samples in one of the firmware's blocks, which is filled again and again."""
        block = block or Block()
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


def join_streams(streams: Sequence[Stream]) -> Stream:
    """Join streams end to end, with the sensors that all of them have, and without labels or a start time."""

    def joined(name: str) -> NDArray[np.int16] | None:
        values = [getattr(stream, name) for stream in streams]
        return None if any(value is None for value in values) else np.concatenate(values)

    imu = np.concatenate([stream.imu for stream in streams])
    return Stream(imu, joined("field"), joined("pixels"), mirrored=streams[0].mirrored)


def imu_as_left(stream: Stream) -> Stream:
    """A right wrist's IMU samples as the left arm would have made them. A left wrist's stay as they are."""
    if not stream.mirrored:
        return stream
    return replace(stream, imu=to_counts(stream.imu * np.array([-1, 1, 1, 1, -1, -1])), mirrored=False)


def to_counts(values: NDArray[Any], limit: int = 32767) -> NDArray[np.int16]:
    return np.asarray(np.clip(np.rint(values), -limit - 1, limit), dtype=np.int16)


def to_streams(recording: Recording, *, uses_field: bool = False, uses_thermal: bool = False) -> list[Stream]:
    """Return the stretches between a recording's gaps, with only the sensors asked for."""
    stretches: dict[int, tuple[float, list[Piece]]] = {}
    for number, start_s, part in _resampled(partial(pieces_of, recording), recording.name, uses_field, uses_thermal):
        stretches.setdefault(number, (start_s, []))[1].append(part)
    return [_stream(concatenate(parts), start_s, recording.side) for start_s, parts in stretches.values()]


def stream_chunks(
    read: Callable[[], Iterator[Piece]], name: str, side: Side, uses_field: bool, uses_thermal: bool
) -> Iterator[tuple[Stream, bool]]:
    """What `to_streams` gives, in chunks of whole blocks, each with whether it continues the one before."""
    for (_, start_s), parts in groupby(_resampled(read, name, uses_field, uses_thermal), lambda item: item[:2]):
        held: list[Piece] = []
        done = 0
        for *_, part in parts:
            part = concatenate([*held, part])
            while len(part["imu"]) > _CHUNK_SAMPLES:
                yield _stream(take(part, slice(_CHUNK_SAMPLES)), start_s + done / RATE_HZ, side), done > 0
                part, done = take(part, slice(_CHUNK_SAMPLES, None)), done + _CHUNK_SAMPLES
            held = [part]
        yield _stream(held[0], start_s + done / RATE_HZ, side), done > 0


def first_reading(pieces: Iterable[Piece], name: str) -> NDArray[np.float64] | None:
    """A slow sensor's first whole row."""
    for piece in pieces:
        if name not in piece:
            break
        if (whole := ~np.isnan(piece[name]).any(axis=1)).any():
            return np.asarray(piece[name][whole.argmax()])
    return None


def _stream(part: Piece, start_s: float, side: Side) -> Stream:
    return Stream(part["imu"], part.get("field"), part.get("pixels"), part.get("labels"), start_s, side == "right")


def _resampled(
    read: Callable[[], Iterator[Piece]], name: str, uses_field: bool, uses_thermal: bool
) -> Iterator[tuple[int, float, Piece]]:
    """Parts at the band's rate, each with the number and the start of its stretch."""
    pieces = _in_counts(read, name, ["field"] * uses_field + ["pixels"] * uses_thermal)
    first = next(pieces)
    step_s = usual_step_s(read())
    if step_s > 1 / _LOWEST_RATE_HZ:
        raise RehabandError(
            f"{name} has {1 / step_s:.3g} samples a second, and at least 10 are needed. Check that t_s is in seconds."
        )
    number, resampler = 0, None
    for piece, following in pairwise(chain([first], pieces, [{"t_s": np.array([np.inf])}])):
        t_s = piece["t_s"]
        steps = np.diff(t_s, append=following["t_s"][0])
        is_last = (steps < 0) | (steps > longest_step_s(step_s))
        for begin, end in pairwise([0, *(np.flatnonzero(is_last[:-1]) + 1).tolist(), len(t_s)]):
            resampler = resampler or Resampler(float(t_s[begin]), step_s, RATE_HZ)
            part = resampler.feed(take(piece, slice(begin, end)), is_last[end - 1])
            yield number, resampler.start_s, part | {"imu": to_counts(part["imu"])}
            if is_last[end - 1]:
                number, resampler = number + 1, None


def _in_counts(read: Callable[[], Iterator[Piece]], name: str, slow_sensors: list[str]) -> Iterator[Piece]:
    """A slow sensor's reading stands until the next; the first one also stands before."""
    latest = {}
    for piece in read():
        if "gyro_dps" not in piece:
            raise RehabandError(
                f"{name} has no gyroscope (gx_dps, gy_dps, gz_dps), which this needs. "
                "`rehaband measure use` and `measure progress` work without one."
            )
        counts: Piece = {key: piece[key] for key in ("t_s", "labels") if key in piece}
        counts["imu"] = np.hstack([piece["accel_g"] * COUNTS_PER_G, piece["gyro_dps"] * COUNTS_PER_DPS])
        for sensor in slow_sensors:
            field, per_unit, limit, words = _SLOW_SENSORS[sensor]
            if sensor not in latest:
                if (reading := first_reading(read(), field)) is None:
                    raise RehabandError(
                        f"The model uses the {words}, which {name} lacks. "
                        "Use a recording that has it, or a model trained without it."
                    )
                latest[sensor] = reading
            whole = ~np.isnan(piece[field]).any(axis=1)
            readings = np.vstack([latest[sensor], piece[field][whole]])
            counts[sensor], latest[sensor] = to_counts(readings * per_unit, limit)[np.cumsum(whole)], readings[-1]
        yield counts
