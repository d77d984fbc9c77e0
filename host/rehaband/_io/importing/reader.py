"""The one way in for recordings: files in, pieces on the band's axes out, and notes on what was assumed."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..._errors import RehabandError
from ..._progress import notes
from ..files import PathLike
from ..pieces import FIELDS, Piece, take
from . import vendors
from .columns import WORDS
from .joining import Follower, companions, in_order
from .layout import Layout, in_force
from .names import key
from .sheet import Sheet, too_short
from .track import Track, tracks_of
from .unit_inference import is_unix_time

_CLEARLY_FASTER = 1.5


class Reader:
    """Opening one settles columns and units. `pieces` can be called again and again; each note is given once."""

    def __init__(self, path: PathLike, layout: Layout | None = None, *, is_quiet: bool = False) -> None:
        self.name, self.layout = str(path), in_force(layout)
        self.said: list[str] = []
        self._is_quiet = is_quiet
        self.tracks = self._open(Path(path))
        self.sensors = [sensor for track in self.tracks for sensor in track.sensors]
        self._accel = next((track for track in self.tracks if "accel" in track.sensors), None) or self._refuse()
        gyro = next((track for track in self.tracks if "gyro" in track.sensors), self._accel)
        self._lead = gyro if gyro.step_s * _CLEARLY_FASTER < self._accel.step_s else self._accel
        self.format = self._accel.sheet.format.name
        self._describe()

    @property
    def paths(self) -> list[Path]:
        return list(dict.fromkeys(track.sheet.path for track in self.tracks))

    @property
    def start(self) -> str | None:
        lead = self._lead
        return lead.sheet.clock.start(lead.first, lead.scales.units["time"].scale)

    @property
    def zero_s(self) -> float:
        """What the file's own clock read when `t_s` was 0."""
        return 0.0 if self.layout.keep_clock or self._is_t_s else self._lead.origin_s

    @property
    def has_wall_clock(self) -> bool:
        return bool(self._lead.sheet.clock.calendar) or is_unix_time(self._lead.origin_s)

    @property
    def _is_t_s(self) -> bool:
        sheet, column = self._lead.sheet, self._lead.sheet.columns.time
        return column is not None and key(sheet.shape.title(column)) == "t_s" and not sheet.has_dates

    @property
    def share_read(self) -> float:
        return self._lead.sheet.file.share_read

    def pieces(self) -> Iterator[Piece]:
        order, signs = self.layout.rotation()
        count, back, last_s = 0, 0, -np.inf
        for piece in self._joined() if len(self.tracks) > 1 else self._timed(self._lead):
            t_s = piece["t_s"]
            count, back, last_s = count + len(t_s), back + int((np.diff(t_s, prepend=last_s) < 0).sum()), t_s[-1]
            if self.layout.axes:
                turned = piece.keys() & {"accel_g", "gyro_dps", "field_ut"}
                piece = piece | {name: piece[name][:, order] * signs for name in turned}
            yield piece
        if count < 2:
            raise too_short(self.name)
        if back:
            self._say(self.name, f"the time steps backwards in {back} place{'s' * (back > 1)}, taken as a gap.")
        for track in self.tracks:
            self._sum_up(track)

    def _open(self, path: Path) -> list[Track]:
        named = [Path(other) for other in self.layout.join]
        beside = [] if named else companions(path)
        self._sheet = Sheet(path, self.layout, joined=bool(named or beside))
        tracks = tracks_of(self._sheet)
        has = {sensor for track in tracks for sensor in track.sensors}
        if self._sheet.format is vendors.OURS or {"accel", "gyro"} <= has:
            beside = []
        for other in named or beside:
            try:
                more = tracks_of(Sheet(other, self.layout, joined=True))
            except RehabandError as error:
                if named:
                    raise
                self._say(path, f"{other.name} was not joined to it. {error}")
                continue
            sensors = {sensor for track in more for sensor in track.sensors}
            if not (twice := has & sensors):
                tracks, has = tracks + more, has | sensors
            elif named:
                raise RehabandError(
                    f"{other} holds the {WORDS.get(min(twice), 'thermal array')} a second time. Files are joined as "
                    "the sensors of one recording: give separate recordings one at a time."
                )
        if absent := set.intersection(self._sheet.columns.absent, *(track.sheet.columns.absent for track in tracks)):
            raise RehabandError(
                f"Neither {path} nor a file joined to it has a column {min(absent)!r}. Check --columns."
            )
        return tracks

    def _refuse(self) -> Track:
        raise self._sheet.without_acceleration()

    def _timed(self, track: Track) -> Iterator[Piece]:
        if self._is_t_s and track.sheet is self._lead.sheet and track.scales.units["time"].scale == 1:
            return track.pieces(None)
        return track.pieces(track.origin_s - self.zero_s)

    def _joined(self) -> Iterator[Piece]:
        others = [track for track in self.tracks if track is not self._lead]
        followers = [Follower(in_order(self._timed(track), track.sheet.path), track.step_s) for track in others]
        kept = dropped = 0
        for piece in in_order(self._timed(self._lead), self._lead.sheet.path):
            for follower in followers:
                piece = follower.at(piece["t_s"]) | piece
            inertial = [piece[name] for name in ("accel_g", "gyro_dps") if name in piece]
            whole = ~np.isnan(np.hstack(inertial)).any(axis=1)
            kept, dropped = kept + int(whole.sum()), dropped + int((~whole).sum())
            if whole.any():
                yield take(piece, whole)
        for follower in followers:
            follower.finish()
        if not kept:
            raise RehabandError(
                f"The sensors in {' and '.join(map(str, self.paths))} share no stretch of time. "
                "Check that they are of one recording, with one clock, or put them in different folders."
            )
        if dropped:
            self._say(self.name, f"left out {dropped} rows at which only one of the sensors was running.")

    def _say(self, path: PathLike, text: str) -> None:
        if (note := f"{path}: {text}") not in self.said:
            self.said.append(note)
            if not self._is_quiet:
                notes.warning("%s", note)

    def _describe(self) -> None:
        for track in self.tracks:
            sheet, scales = track.sheet, track.scales
            if sheet.format is not vendors.OURS or self.layout != Layout():
                parts = [
                    f"{WORDS[kind]}{columns_of(sheet, kind)} in {unit.name} ({scales.origins[kind]})"
                    for kind, unit in scales.units.items()
                ]
                self._say(sheet.path, f"read as {sheet.format.name}: {'; '.join(parts)}.")
            for doubt in scales.doubts:
                self._say(sheet.path, doubt)
            if track.shares_stamps:
                self._say(sheet.path, f"rows share time stamps, and were spaced evenly, at {1 / track.step_s:.4g} Hz.")
        if len(self.tracks) > 1:
            rates = ", ".join(f"{FIELDS[track.sensors[0]]} at {1 / track.step_s:.4g} Hz" for track in self.tracks)
            self._say(self.name, f"joined by time: {rates}; the rows are those of {FIELDS[self._lead.sensors[0]]}.")
        if self._accel.sheet.format is not vendors.OURS and not self.layout.axes:
            self._say(self.name, "its x, y and z were taken as the band's (z out of the wrist's back). See --axes.")

    def _sum_up(self, track: Track) -> None:
        sheet = track.sheet
        if track.left_out:
            self._say(sheet.path, f"left out {track.left_out} rows with an empty time or IMU cell.")
        if sheet.cells.cut_line:
            self._say(sheet.path, f"left out line {sheet.cells.cut_line}, the last, which is cut short.")
        if (calendar := sheet.clock.calendar) and len(calendar.first_days) > 1:
            doubt = f"{calendar.first_date} may have the day or the month first"
            if self.layout.keep_clock:
                raise RehabandError(f"{sheet.path}: {doubt}. State which with --date-order dmy or mdy.")
            self._say(sheet.path, f"{doubt}, so its date is unknown. The samples are not affected. See --date-order.")


def columns_of(sheet: Sheet, kind: str) -> str:
    first = sheet.columns.time if kind == "time" else sheet.columns.sensors[kind][0]
    if first is None:
        return ""
    return (
        f" from {'' if sheet.shape.names else 'column '}{sheet.shape.title(first)}{'' if kind == 'time' else ' etc.'}"
    )
