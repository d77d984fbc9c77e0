"""Reads any recording's files into pieces on the band's axes, with notes on what was assumed."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..._errors import RehabandError
from ..._progress import notes
from ..files import PathLike
from ..pieces import FIELDS, Piece, take
from . import vendors
from .columns import WORDS
from .joining import JoinedSensor, companions, in_order
from .layout import Layout, in_force
from .names import key
from .sensor_groups import SensorGroup, sensor_groups
from .sheet import Sheet, too_short
from .unit_inference import is_unix_time

_CLEARLY_FASTER = 1.5


class Reader:
    """Reads one recording, from one file or from a file for each sensor.

    Opening it settles the columns and units. `pieces` can be called again and again; each note is given once.
    """

    def __init__(self, path: PathLike, layout: Layout | None = None, *, is_quiet: bool = False) -> None:
        self.name, self.layout = str(path), in_force(layout)
        self.notes_given: list[str] = []
        self._is_quiet = is_quiet
        self.groups = self._open(Path(path))
        self.sensors = [sensor for group in self.groups for sensor in group.sensors]
        self._accel = next((group for group in self.groups if "accel" in group.sensors), None) or self._refuse()
        gyro = next((group for group in self.groups if "gyro" in group.sensors), self._accel)
        self._lead = gyro if gyro.step_s * _CLEARLY_FASTER < self._accel.step_s else self._accel
        self.format = self._accel.sheet.format.name
        self._describe()

    @property
    def paths(self) -> list[Path]:
        return list(dict.fromkeys(group.sheet.path for group in self.groups))

    @property
    def start(self) -> str | None:
        """The first sample's date and time in ISO 8601, or None if the file does not tell them."""
        lead = self._lead
        return lead.sheet.time_column.start(lead.first, lead.scales.units["time"].scale)

    @property
    def zero_s(self) -> float:
        """What the file's own clock read, in seconds, when `t_s` was 0."""
        return 0.0 if self.layout.keep_clock or self._is_t_s else self._lead.origin_s

    @property
    def has_wall_clock(self) -> bool:
        return bool(self._lead.sheet.time_column.date_parser) or is_unix_time(self._lead.origin_s)

    @property
    def _is_t_s(self) -> bool:
        sheet, column = self._lead.sheet, self._lead.sheet.columns.time
        return column is not None and key(sheet.shape.title(column)) == "t_s" and not sheet.has_dates

    @property
    def share_read(self) -> float:
        return self._lead.sheet.file.share_read

    def pieces(self) -> Iterator[Piece]:
        """Yield the samples in seconds, g, deg/s and uT, on the band's axes."""
        order, signs = self.layout.rotation()
        count, back, last_s = 0, 0, -np.inf
        for piece in self._joined() if len(self.groups) > 1 else self._timed(self._lead):
            t_s = piece["t_s"]
            count, back, last_s = count + len(t_s), back + int((np.diff(t_s, prepend=last_s) < 0).sum()), t_s[-1]
            if self.layout.axes:
                turned = piece.keys() & {"accel_g", "gyro_dps", "field_ut"}
                piece = piece | {name: piece[name][:, order] * signs for name in turned}
            yield piece
        if count < 2:
            raise too_short(self.name)
        if back:
            self._note(self.name, f"the time steps backwards in {back} place{'s' * (back > 1)}, taken as a gap.")
        for group in self.groups:
            self._note_left_out(group)

    def _open(self, path: Path) -> list[SensorGroup]:
        named = [Path(other) for other in self.layout.join]
        beside = [] if named else companions(path)
        self._sheet = Sheet(path, self.layout, joined=bool(named or beside))
        groups = sensor_groups(self._sheet)
        has = {sensor for group in groups for sensor in group.sensors}
        if self._sheet.format is vendors.OURS or {"accel", "gyro"} <= has:
            beside = []
        for other in named or beside:
            try:
                more = sensor_groups(Sheet(other, self.layout, joined=True))
            except RehabandError as error:
                if named:
                    raise
                self._note(path, f"{other.name} was not joined to it. {error}")
                continue
            sensors = {sensor for group in more for sensor in group.sensors}
            if not (twice := has & sensors):
                groups, has = groups + more, has | sensors
            elif named:
                raise RehabandError(
                    f"{other} holds the {WORDS.get(min(twice), 'thermal array')} a second time. Files are joined as "
                    "the sensors of one recording: give separate recordings one at a time."
                )
        if absent := set.intersection(self._sheet.columns.absent, *(group.sheet.columns.absent for group in groups)):
            raise RehabandError(
                f"Neither {path} nor a file joined to it has a column {min(absent)!r}. Check --columns."
            )
        return groups

    def _refuse(self) -> SensorGroup:
        raise self._sheet.without_acceleration()

    def _timed(self, group: SensorGroup) -> Iterator[Piece]:
        if self._is_t_s and group.sheet is self._lead.sheet and group.scales.units["time"].scale == 1:
            return group.pieces(None)
        return group.pieces(group.origin_s - self.zero_s)

    def _joined(self) -> Iterator[Piece]:
        others = [group for group in self.groups if group is not self._lead]
        sensors = [JoinedSensor(in_order(self._timed(group), group.sheet.path), group.step_s) for group in others]
        kept = dropped = 0
        for piece in in_order(self._timed(self._lead), self._lead.sheet.path):
            for sensor in sensors:
                piece = sensor.at(piece["t_s"]) | piece
            inertial = [piece[name] for name in ("accel_g", "gyro_dps") if name in piece]
            whole = ~np.isnan(np.hstack(inertial)).any(axis=1)
            kept, dropped = kept + int(whole.sum()), dropped + int((~whole).sum())
            if whole.any():
                yield take(piece, whole)
        for sensor in sensors:
            sensor.finish()
        if not kept:
            raise RehabandError(
                f"The sensors in {' and '.join(map(str, self.paths))} share no stretch of time. "
                "Check that they are of one recording, with one clock, or put them in different folders."
            )
        if dropped:
            self._note(self.name, f"left out {dropped} rows at which only one of the sensors was running.")

    def _note(self, path: PathLike, text: str) -> None:
        if (note := f"{path}: {text}") not in self.notes_given:
            self.notes_given.append(note)
            if not self._is_quiet:
                notes.warning("%s", note)

    def _describe(self) -> None:
        for group in self.groups:
            sheet, scales = group.sheet, group.scales
            if sheet.format is not vendors.OURS or self.layout != Layout():
                parts = [
                    f"{WORDS[kind]}{columns_of(sheet, kind)} in {unit.name} ({scales.origins[kind]})"
                    for kind, unit in scales.units.items()
                ]
                self._note(sheet.path, f"read as {sheet.format.name}: {'; '.join(parts)}.")
            for warning in scales.warnings:
                self._note(sheet.path, warning)
            if group.shares_stamps:
                self._note(sheet.path, f"rows share time stamps, and were spaced evenly, at {1 / group.step_s:.4g} Hz.")
        if len(self.groups) > 1:
            rates = ", ".join(f"{FIELDS[group.sensors[0]]} at {1 / group.step_s:.4g} Hz" for group in self.groups)
            self._note(self.name, f"joined by time: {rates}; the rows are those of {FIELDS[self._lead.sensors[0]]}.")
        if self._accel.sheet.format is not vendors.OURS and not self.layout.axes:
            self._note(self.name, "its x, y and z were taken as the band's (z out of the wrist's back). See --axes.")

    def _note_left_out(self, group: SensorGroup) -> None:
        sheet = group.sheet
        if group.left_out:
            self._note(sheet.path, f"left out {group.left_out} rows with an empty time or IMU cell.")
        if sheet.cells.cut_line:
            self._note(sheet.path, f"left out line {sheet.cells.cut_line}, the last, which is cut short.")
        if (date_parser := sheet.time_column.date_parser) and len(date_parser.first_days) > 1:
            warning = f"{date_parser.first_date} may have the day or the month first"
            if self.layout.keep_clock:
                raise RehabandError(f"{sheet.path}: {warning}. State which with --date-order dmy or mdy.")
            self._note(
                sheet.path, f"{warning}, so its date is unknown. The samples are not affected. See --date-order."
            )


def columns_of(sheet: Sheet, kind: str) -> str:
    """Return the words of a note that say which column a quantity came from."""
    first = sheet.columns.time if kind == "time" else sheet.columns.sensors[kind][0]
    if first is None:
        return ""
    return (
        f" from {'' if sheet.shape.names else 'column '}{sheet.shape.title(first)}{'' if kind == 'time' else ' etc.'}"
    )
