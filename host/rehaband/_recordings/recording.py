"""The Recording type, and its file."""

import csv
import io
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .._errors import RehabandError
from .._files import PathLike, write_whole
from .._progress import notes
from .table import Table

Side = Literal["left", "right"]

_ACCEL = ("t_s", "ax_g", "ay_g", "az_g")
_GYRO = ("gx_dps", "gy_dps", "gz_dps")
_FIELD = ("mx_uT", "my_uT", "mz_uT")
_PIXELS = tuple(f"p{pixel:02}_c" for pixel in range(16))


@dataclass(frozen=True, eq=False, kw_only=True)
class Recording:
    """Samples on the band's axes, one a row, at any rate from 10 Hz. A jump in `t_s` is a gap.

    A slow sensor's rows are NaN where it gave no reading. `side` is the wrist that wore the sensor.
    """

    t_s: NDArray[np.float64]
    accel_g: NDArray[np.float64]
    gyro_dps: NDArray[np.float64] | None = None
    field_ut: NDArray[np.float64] | None = None
    pixels_c: NDArray[np.float64] | None = None
    labels: NDArray[np.object_] | None = None
    side: Side = "left"
    name: str = "recording"

    def __post_init__(self) -> None:
        check_side(self.side)
        count = len(self.t_s)
        shapes = {
            "t_s": (),
            "accel_g": (3,),
            "gyro_dps": (3,),
            "field_ut": (3,),
            "pixels_c": (16,),
            "labels": (),
        }
        for name, shape in shapes.items():
            if getattr(self, name) is None:
                continue
            values = np.asarray(getattr(self, name), dtype=object if name == "labels" else np.float64)
            if values.shape != (count, *shape):
                raise RehabandError(f"{self.name}: {name} has shape {values.shape}, not {(count, *shape)}.")
            if name in ("t_s", "accel_g", "gyro_dps") and not np.isfinite(values).all():
                raise RehabandError(f"{self.name}: {name} holds NaN or infinity. Drop those rows.")
            object.__setattr__(self, name, values)
        if count < 2:
            raise RehabandError(f"{self.name} has fewer than two whole samples. Record it again.")

    @property
    def duration_s(self) -> float:
        return float(np.ptp(self.t_s))

    def save(self, path: PathLike) -> None:
        """Write it as CSV."""
        names: list[str] = list(_ACCEL)
        parts: list[NDArray[Any]] = [self.t_s[:, None], self.accel_g]
        for columns, values in ((_GYRO, self.gyro_dps), (_FIELD, self.field_ut), (_PIXELS, self.pixels_c)):
            if values is not None:
                names += columns
                parts.append(values)
        rows = np.hstack(parts).round(6).tolist()
        if self.labels is not None:
            names.append("label")
            rows = [[*row, label] for row, label in zip(rows, self.labels, strict=True)]
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows([names, *rows])
        write_whole(Path(path), text.getvalue())


def check_side(side: str) -> None:
    if side not in ("left", "right"):
        raise RehabandError(f"The side is {side!r}. It must be 'left' or 'right'.")


def read_recording(path: PathLike, *, side: Side = "left") -> Recording:
    """Read a recording's CSV file, plain or gzip. Rows without a whole IMU sample are left out."""
    table = Table(Path(path), "recording", _ACCEL)
    groups = [_ACCEL + _optional(table, _GYRO), _optional(table, _FIELD), _optional(table, _PIXELS)]
    names = [name.casefold() for group in groups for name in group]
    chunks: list[NDArray[np.float64]] = [np.empty((0, len(names)))]
    labels: list[str] = []
    known: dict[str, str] = {}  # one string a label, however many rows have it
    for rows in table.chunks():
        chunks.append(np.column_stack([table.numbers(rows, name) for name in names]))
        if "label" in table.columns:
            at = table.index("label")
            labels += [known.setdefault(cells[at], cells[at].strip()) for _, cells in rows]
    values = np.concatenate(chunks)
    whole = ~np.isnan(values[:, : len(groups[0])]).any(axis=1)
    if whole.any() and not whole.all():
        notes.warning("%s: left out %d rows with an empty time or IMU cell.", path, (~whole).sum())
    imu, field, pixels = np.split(values[whole], np.cumsum([len(group) for group in groups[:2]]), axis=1)
    if len(imu) and 8.8 < np.median(np.linalg.norm(imu[:, 1:4], axis=1)) < 11:
        notes.warning("%s: the acceleration is about 9.8 at rest. If it is in m/s^2, convert it to g.", path)
    return Recording(
        t_s=imu[:, 0],
        accel_g=imu[:, 1:4],
        gyro_dps=imu[:, 4:] if imu.shape[1] > 4 else None,
        field_ut=None if np.isnan(field).all() else field,
        pixels_c=None if np.isnan(pixels).all() else pixels,
        labels=np.array(labels, dtype=object)[whole] if labels else None,
        side=side,
        name=str(path),
    )


def _optional(table: Table, names: tuple[str, ...]) -> tuple[str, ...]:
    missing = [name for name in names if name.casefold() not in table.columns]
    if 0 < len(missing) < len(names):
        raise RehabandError(f"{table.path} lacks {', '.join(missing)}. Give all of {names[0]} to {names[-1]}, or none.")
    return () if missing else names
