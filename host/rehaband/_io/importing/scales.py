"""Settles the unit of each quantity in a file: as stated, as the file says, or as the samples plainly show."""

import numpy as np

from ..._errors import RehabandError
from ..pieces import FIELDS
from . import unit_inference, vendors
from .columns import WORDS
from .layout import HIGHEST_RATE_HZ
from .sheet import Sheet, too_short
from .units import OURS, Unit, find_unit, unit_names

_STATED, _HEADER, _FORMAT, _DATA = "as stated", "from the header", "assumed for this format", "assumed from the values"


class Scales:
    """The `units` of a sheet's time and sensors, with the `origins` of each and `warnings` for the user.

    A sensor that is left out has no unit.
    """

    def __init__(self, sheet: Sheet) -> None:
        self.units: dict[str, Unit] = {}
        self.origins: dict[str, str] = {}
        self.warnings: list[str] = []
        self._sheet, self._path = sheet, sheet.path
        self._is_ours = sheet.format is vendors.OURS
        self._time()
        sensors = sheet.columns.sensors
        if "accel" in sensors:
            self._accel()
        if "gyro" in sensors:
            self._gyro()
        if "field" in sensors:
            self._field()

    def _filled(self, *kinds: str) -> list[unit_inference.Floats]:
        """Return the times and these sensors' values, unscaled, from the first rows that have them all."""
        head = self._sheet.head
        parts = [head["t_s"], *(head[FIELDS[kind]] for kind in kinds)]
        whole = ~np.isnan(np.column_stack(parts)).any(axis=1)
        return [part[whole] for part in parts]

    def _step_s(self, times: unit_inference.Floats) -> float:
        return unit_inference.mean_step(times) * self.units["time"].scale

    def _set_unit(self, kind: str, unit: Unit, origin: str) -> None:
        self.units[kind], self.origins[kind] = unit, origin

    def _declared(self, kind: str, columns: list[int]) -> str:
        """Set the unit that is stated or written in the file. Return its spelling, which may be of no known unit."""
        sheet = self._sheet
        written = [text for column in columns if (text := sheet.finder.unit(kind, column))]
        named = {find_unit(kind, text) for text in written}
        if stated := sheet.layout.unit(kind):
            if others := [unit.name for unit in named if unit and unit != stated]:
                self.warnings.append(
                    f"the header gives the {WORDS[kind]} in {others[0]}; read in {stated.name} as stated."
                )
            self._set_unit(kind, stated, _STATED)
            return stated.name
        if len(named) > 1:
            raise RehabandError(
                f"{self._path}: the axes of the {WORDS[kind]} are in different units ({', '.join(written)}). "
                f"Correct the header, or state one with --{kind}-unit."
            )
        text = written[0] if written else sheet.format.units.get(kind, "")
        if unit := find_unit(kind, text):
            self._set_unit(kind, unit, _HEADER if written else _FORMAT)
        return text

    def _unknown(self, kind: str, why: str) -> RehabandError:
        leave_out = " To do without the gyroscope, give --columns gx=none." if kind == "gyro" else ""
        return RehabandError(
            f"{self._path}: cannot tell the unit of the {WORDS[kind]}: {why}. State it with --{kind}-unit: "
            f"{unit_names(kind)}, or counts per unit, as in 1000/{OURS[kind].name}."
            + (" Or give --rate." if kind == "time" else leave_out)
        )

    def _time(self) -> None:
        sheet = self._sheet
        (times,) = self._filled()
        if len(times) < 2:
            raise too_short(self._path)
        steps = np.diff(times)
        if (steps < 0).sum() > max(3, len(steps) / 5):
            raise RehabandError(f"{self._path}: the time keeps going backwards. Sort the rows by time, oldest first.")
        if sheet.counts_samples:
            return self._rate()
        if (steps > 0).sum() < (2 if len(steps) > 10 else 1):
            raise RehabandError(f"{self._path}: the time hardly advances, or not at all. State the rate with --rate.")
        assert sheet.columns.time is not None
        if sheet.has_dates:
            self._set_unit("time", Unit("clock time", 1), "as written")
        elif sheet.tick and not sheet.layout.time_unit:
            self._set_unit("time", find_unit("time", sheet.tick) or OURS["time"], _FORMAT)
        else:
            self._declared("time", [sheet.columns.time])
        if "time" not in self.units:
            if not (unit := unit_inference.time_unit(times)):
                raise self._unknown("time", f"it rises by {unit_inference.mean_step(times):.3g} a row")
            self._set_unit("time", unit, _DATA)
        if self._step_s(times) < 0.99 / HIGHEST_RATE_HZ:
            rate = f"{1 / self._step_s(times):.3g} samples a second"
            raise self._unknown("time", f"in {self.units['time'].name} it gives {rate}")
        return None

    def _rate(self) -> None:
        sheet = self._sheet
        rate_hz, origin = sheet.layout.rate_hz or 0.0, _STATED
        if not rate_hz and (written := vendors.search(sheet.format.rate, sheet.description)):
            rate_hz, origin = float(written[1]), _HEADER
        if not rate_hz and "increment" in sheet.head and "accel_g" in sheet.head:
            with np.errstate(all="ignore"):
                rates = sheet.head["accel_g"][:, 0] / sheet.head["increment"]
            if len(rates := rates[np.isfinite(rates)]):
                rate_hz, origin = round(np.median(rates)), f"worked out from {sheet.format.increment}"
        if not 0 < rate_hz <= HIGHEST_RATE_HZ:
            raise RehabandError(
                f"{self._path} has no column t_s, no other times and no sample rate. "
                "State the rate in Hz with --rate, or the time's column with --columns t=NAME."
            )
        self._set_unit("time", Unit(f"samples at {rate_hz:g} Hz", 1 / rate_hz), origin)

    def _accel(self) -> None:
        sheet = self._sheet
        times, accel = self._filled("accel")
        if not len(accel):
            names = ", ".join(map(sheet.shape.title, sheet.columns.sensors["accel"]))
            raise RehabandError(f"{self._path}: no row at the start fills all of {names}. Check for an empty column.")
        step_s = self._step_s(times)
        written = self._declared("accel", sheet.columns.sensors["accel"])
        shown = unit_inference.accel_unit(accel, step_s, sheet.format.counts)
        unit = self.units.get("accel") or (None if written else shown)
        level = unit_inference.steady_level((accel - unit.zero) * unit.scale if unit else accel, step_s)
        is_stated = self.origins.get("accel") == _STATED
        if sheet.columns.free and not (unit and 0.5 < level < 2):
            name = sheet.shape.title(sheet.columns.sensors["accel"][0])
            raise RehabandError(
                f"{self._path} holds only acceleration without gravity ({name}). "
                "Export the accelerometer's own readings: tilt is told from gravity."
            )
        if unit is None:
            why = f"it is in {written!r}" if written else f"its steady part is {level:.3g}, not gravity in a usual unit"
            raise self._unknown("accel", why)
        self._set_unit("accel", unit, self.origins.get("accel", _DATA))
        if unit_inference.WEAKEST_GRAVITY_G < level < unit_inference.STRONGEST_GRAVITY_G:
            return
        fault = f"read in {unit.name}, the acceleration is about {level:.2g} g at rest, where gravity is 1 g."
        if shown:
            fault += f" If it is in {shown.name}, give --accel-unit {shown.name}."
        else:
            fault += " If the unit is wrong, give --accel-unit."
            fault += " If gravity was taken out, export the raw readings." if level < 1 else ""
        if not (is_stated or self._is_ours or (sheet.format.has_gravity and level < 1)):
            raise RehabandError(f"{self._path}: {fault}")
        self.warnings.append(fault)

    def _gyro(self) -> None:
        sheet = self._sheet
        written = self._declared("gyro", sheet.columns.sensors["gyro"])
        gyro = self._filled("gyro")[1]
        if not len(gyro) and not self._is_ours:
            self.units.pop("gyro", None)
            self.warnings.append("the gyroscope's columns are empty at the start, and were left out.")
            return
        scale = None
        if "accel" in self.units and not self._is_ours:
            times, accel, beside = self._filled("accel", "gyro")
            scale = unit_inference.turning_scale(accel - self.units["accel"].zero, beside, self._step_s(times))
        unit = self.units.get("gyro")
        if unit is None:
            if written or not (unit := unit_inference.gyro_unit(gyro, scale)):
                why = f"it is in {written!r}" if written else "the header has none, and the movement does not show it"
                raise self._unknown("gyro", why)
            self._set_unit("gyro", unit, _DATA)
        elif scale and not unit_inference.fits(scale, unit):
            why = f"in {unit.name} it is {unit.scale / scale:.2g} times the turning that the accelerometer shows"
            if self.origins["gyro"] != _STATED and unit_inference.gyro_unit(gyro, scale):
                raise self._unknown("gyro", why)
            self.warnings.append(f"check the angular rate's unit and the sample rate: {why}.")

    def _field(self) -> None:
        written = self._declared("field", self._sheet.columns.sensors["field"])
        if "field" in self.units or not len(field := self._filled("field")[1]):
            return
        if not written and (unit := unit_inference.field_unit(field)):
            self._set_unit("field", unit, _DATA)
        else:
            self.warnings.append(
                f"the magnetometer is in {written or 'an unknown unit'}, and was left out. --field-unit brings it in."
            )
