"""Groups the sensors of one file that share their rows, and converts them to Rehaband's units."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..pieces import FIELDS, Piece, take
from . import unit_inference
from .scales import Scales
from .sheet import Sheet, too_short
from .timestamps import spread
from .units import Unit

_AS_IT_IS = Unit("", 1)
_MOST_REPEATED_STAMPS = 0.2


class SensorGroup:
    """Sensors that are read at the same times, `step_s` seconds apart.

    A row counts if it has a time, and whichever of the accelerometer and the gyroscope the group has.
    """

    def __init__(self, sheet: Sheet, scales: Scales, sensors: Sequence[str], has_labels: bool = True) -> None:
        self.sheet, self.scales, self.sensors = sheet, scales, sensors
        self.has_labels = has_labels and "labels" in sheet.head
        self.left_out = 0
        self._needed = [FIELDS[name] for name in sensors if name in ("accel", "gyro")] or [FIELDS[sensors[0]]]
        self._scale = scales.units["time"].scale
        times = self._complete_rows(sheet.head)["t_s"]
        if len(times) < 2:
            raise too_short(sheet.path)
        self.first = float(times[0])
        self.origin_s = sheet.time_column.origin_s(self.first, self._scale)
        self.step_s = unit_inference.mean_step(times) * self._scale
        steps = np.diff(times)
        self.shares_stamps = bool((steps > 0).sum() > 1 and (steps == 0).mean() > _MOST_REPEATED_STAMPS)
        if self.shares_stamps:
            # The first and the last stamp may have only some of their rows.
            stamps = np.flatnonzero(steps != 0) + 1
            self.step_s = unit_inference.mean_step(times[stamps[0] : stamps[-1] + 1]) * self._scale
            self._stamp_step_s = float(np.median(steps[steps > 0])) * self._scale

    def pieces(self, first_s: float | None) -> Iterator[Piece]:
        """Yield the rows in Rehaband's units, with the first time moved to `first_s`, or unmoved if that is None."""
        pieces = self._scaled(first_s)
        if self.shares_stamps:
            pieces = spread(pieces, self.step_s, self._stamp_step_s, self.sheet.path)
        for piece in pieces:
            # Microseconds are all that a float keeps of a time since 1970.
            yield piece if first_s is None else piece | {"t_s": piece["t_s"].round(6)}

    def _complete_rows(self, rows: Piece) -> Piece:
        sums = sum((rows[name][:, axis] for name in self._needed for axis in range(3)), rows["t_s"])
        missing = np.isnan(sums)
        return take(rows, ~missing) if missing.any() else rows

    def _scaled(self, first_s: float | None) -> Iterator[Piece]:
        left_out = 0
        for rows in self.sheet.rows():
            whole = self._complete_rows(rows)
            if len(whole["t_s"]) < len(rows["t_s"]):
                filled = ~np.isnan(np.hstack([rows[name] for name in self._needed])).all(axis=1)
                left_out += int(filled.sum()) - len(whole["t_s"])
            if not len(t_s := whole["t_s"]):
                continue
            piece = {"t_s": t_s if first_s is None else (t_s - self.first) * self._scale + first_s}
            for sensor in self.sensors:
                unit, values = self.scales.units.get(sensor, _AS_IT_IS), whole[FIELDS[sensor]]
                piece[FIELDS[sensor]] = values if unit.scale == 1 else (values - unit.zero) * unit.scale
            if self.has_labels:
                piece["labels"] = whole["labels"]
            yield piece
        self.left_out = left_out


def _alternate(accel: Any, gyro: Any) -> bool:
    """Return whether rows with only one of the two sensors are the rule, and not a fault here and there."""
    filled = accel | gyro
    changes = np.count_nonzero(np.diff(accel[filled]) | np.diff(gyro[filled]))
    return bool(changes > max(8, filled.sum() / 20))


def sensor_groups(sheet: Sheet) -> list[SensorGroup]:
    """Return a sheet's groups: one, unless the accelerometer and the gyroscope fill different rows."""
    scales = Scales(sheet)
    sensors = [name for name in sheet.columns.sensors if name in scales.units or name == "pixels"]
    if "gyro" in sensors and "accel" in sensors:
        accel, gyro = (~np.isnan(sheet.head[name]).any(axis=1) for name in ("accel_g", "gyro_dps"))
        if not gyro.any():
            sensors.remove("gyro")
            scales.warnings.append("the gyroscope's columns are empty at the start, and were left out.")
        elif _alternate(accel, gyro):
            inertial = [SensorGroup(sheet, scales, [name], name == "accel") for name in ("accel", "gyro")]
            slow = [name for name in sensors if name in ("field", "pixels")]
            read = [name for name in slow if (~np.isnan(sheet.head[FIELDS[name]]).any(axis=1)).sum() > 1]
            return inertial + [SensorGroup(sheet, scales, [name], False) for name in read]
    return [SensorGroup(sheet, scales, sensors)] if sensors else []
