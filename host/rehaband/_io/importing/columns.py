"""Finds which column of a table holds what."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from ..._errors import RehabandError
from .header import TableShape
from .layout import ROLES, Layout
from .names import ColumnName, key, parse_name
from .units import find_unit, plain
from .vendors import Format, search

OUR_NAMES = {
    "accel": ("ax_g", "ay_g", "az_g"),
    "gyro": ("gx_dps", "gy_dps", "gz_dps"),
    "field": ("mx_uT", "my_uT", "mz_uT"),
    "pixels": tuple(f"p{pixel:02}_c" for pixel in range(16)),
}
WORDS = {"time": "time", "accel": "acceleration", "gyro": "angular rate", "field": "magnetic field"}
_IN_FILE_NAMES = {"gyro": "gyr", "field": "magn"}


@dataclass
class Columns:
    """The positions of a table's columns, from 0.

    `free` is true if the acceleration's name says that gravity was taken out, and `ours` if the names are Rehaband's.
    """

    sensors: dict[str, list[int]] = field(default_factory=dict)
    time: int | None = None
    date: int | None = None
    label: int | None = None
    negated: set[int] = field(default_factory=set)
    absent: set[str] = field(default_factory=set)  # stated, and to be found in a joined file
    free: bool = False
    ours: bool = False


def stated_names(layout: Layout) -> set[str]:
    return {key(name.lstrip("-")) for name in map(str, layout.columns.values()) if not name.lstrip("-").isdecimal()}


class ColumnFinder:
    """Gives columns their roles: as the user stated, else by Rehaband's own names, else by what the names say."""

    def __init__(self, path: Path, shape: TableShape, known: Format, layout: Layout, joined: bool) -> None:
        self._path, self._shape, self._format, self._layout, self._joined = path, shape, known, layout, joined
        self._keys = [key(name) for name in shape.names]
        self._names = {at: name for at in range(len(shape.names)) if (name := self._parse(at))}

    def find(self) -> Columns:
        found = Columns()
        roles, dropped = self._stated(found)
        is_ours = {"t_s", *OUR_NAMES["accel"]} <= set(self._keys)
        for sensor, names in OUR_NAMES.items():
            wanted = ROLES.get(sensor, ())
            if dropped & set(wanted):
                continue
            if any(role in roles for role in wanted):
                if missing := [role for role in wanted if role not in roles]:
                    raise RehabandError(f"--columns lacks {', '.join(missing)}. State all three axes, or none.")
                columns = [roles[role] for role in wanted]
            else:
                columns = self._ours(names, is_ours)
                if not columns and wanted and not (is_ours and sensor == "field"):
                    columns = self._named(sensor, is_strict=not is_ours)
                    is_ours &= not columns
            if columns:
                found.sensors[sensor] = columns
        if "accel" not in found.sensors and (free := self._named("free", is_strict=False)):
            found.sensors["accel"], found.free = free, True
        if "t" not in dropped and not self._layout.rate_hz:
            found.time = roles["t"] if "t" in roles else self._time()
            if (date := self.position("date")) != found.time:
                found.date = date
        if "label" not in dropped:
            found.label = roles["label"] if "label" in roles else self.position("label")
        used = [*(at for columns in found.sensors.values() for at in columns), found.time, found.label]
        if twice := [at for at in used if at is not None and used.count(at) > 1]:
            raise RehabandError(f"{self._path}: column {self._shape.title(twice[0])} has two roles. Check --columns.")
        found.ours = is_ours and not roles
        return found

    def position(self, name: str) -> int | None:
        """Return the position of the column with this name, or None."""
        found = [at for at, other in enumerate(self._keys) if name and other == key(name)]
        if not found and len(name) > 6:  # PacketCounter is Packet Counter, but t_s is not ts
            found = [at for at, other in enumerate(self._keys) if plain(other) == plain(name)]
        if len(found) > 1:
            raise RehabandError(f"{self._path} has two columns named {name}. Remove or rename one.")
        return found[0] if found else None

    def unit(self, kind: str, column: int) -> str:
        """Return a column's unit as its name or the row of units spells it, or "" if neither does."""
        name = self._names.get(column) or (self._shape.names and parse_name(f"x {self._brackets(column)}"))
        above, below = name.unit if name else "", self._shape.units[column] if self._shape.units else ""
        first, second = find_unit(kind, above), find_unit(kind, below)
        if first and second and first != second and not self._layout.unit(kind):
            raise RehabandError(
                f"{self._path}: column {self._shape.title(column)} is in {first.name} by its name and in "
                f"{second.name} by the row below. State which with --{kind}-unit."
            )
        return above or below.strip("-")

    def _brackets(self, column: int) -> str:
        found = re.search(r"[(\[].*", self._shape.names[column])
        return found[0] if found else ""

    def _parse(self, column: int) -> ColumnName | None:
        name = parse_name(self._shape.names[column])
        if name is None or name.kind:
            return name
        # A bare x, y or z: its unit tells the sensor, or else the file's name does.
        unit = name.unit or (self._shape.units[column] if self._shape.units else "")
        by_file = [kind for kind, word in _IN_FILE_NAMES.items() if word in self._path.name.casefold()]
        kinds = [kind for kind in (*by_file, *ROLES) if not unit or find_unit(kind, unit)]
        return name._replace(kind=kinds[0]) if kinds else None

    def _stated(self, found: Columns) -> tuple[dict[str, int], set[str]]:
        roles, dropped = {}, set()
        for role, value in self._layout.columns.items():
            name = str(value).strip()
            if name.casefold() == "none":
                dropped.add(role)
                continue
            bare = name.removeprefix("-")
            at = int(bare[:9]) - 1 if bare.isdecimal() else self.position(bare)
            if at is not None and 0 <= at < self._shape.width:
                roles[role] = at
                found.negated |= {at} if bare != name else set()
            elif self._joined:
                found.absent.add(bare)
            else:
                listed = ", ".join(self._shape.names)[:300] or f"numbered 1 to {self._shape.width}"
                raise RehabandError(f"{self._path} has no column {bare!r}. Its columns are {listed}.")
        if not self._shape.names:
            positions = self._format.positions
            usual = (positions.get(self._shape.filled_width) or positions.get(0, "")).split()[: self._shape.width]
            roles = {role: at for at, role in enumerate(usual) if role != "-" and at not in roles.values()} | roles
        return roles, dropped

    def _ours(self, names: tuple[str, ...], is_ours: bool) -> list[int]:
        columns = [at for name in names if (at := self.position(name)) is not None]
        if is_ours and 0 < len(columns) < len(names):
            missing = ", ".join(name for name in names if key(name) not in self._keys)
            raise RehabandError(f"{self._path} lacks {missing}. Give all of {names[0]} to {names[-1]}, or none.")
        return columns if len(columns) == len(names) else []

    def _named(self, kind: str, is_strict: bool) -> list[int]:
        """Return the x, y and z columns of one sensor, going by their names. `is_strict` refuses an unclear set."""
        groups: dict[str, list[tuple[str, int]]] = defaultdict(list)
        for at, name in self._names.items():
            if name.kind == kind:
                groups[name.group].append((name.axis, at))
        if len(groups) > 1:
            groups.pop("", None)
        whole = [sorted(group) for group in groups.values() if {axis for axis, _ in group} == set("xyz")]
        whole = [group for group in whole if self._is_preferred(group[0][1])] or whole
        if len(whole) == 1 and len(whole[0]) == 3:
            return [at for _, at in whole[0]]
        if kind == "free":
            return [at for _, at in whole[0][:3]] if whole else []
        if not groups or not is_strict or (kind == "field" and not whole):
            return []
        listed = ", ".join(self._shape.title(at) for group in whole or groups.values() for _, at in group)[:300]
        fault = "more than one set of columns" if whole else "fewer than three axes"
        example = ",".join(f"{role}=NAME" for role in ROLES[kind])
        leave_out = "" if kind == "accel" else f", or leave it out with --columns {ROLES[kind][0]}=none"
        raise RehabandError(
            f"{self._path} has {fault} for the {WORDS[kind]} ({listed}). "
            f"State them with --columns {example}{leave_out}."
        )

    def _is_preferred(self, column: int) -> bool:
        return bool(search(self._format.prefer, self._shape.names[column]))

    def _time(self) -> int | None:
        if (ours := self.position("t_s")) is not None:
            return ours

        def rank(at: int) -> tuple[bool, ...]:
            cells = self._shape.cells(at)
            numbers = [float(cell) for cell in cells if re.fullmatch(r"-?[0-9]+(\.[0-9]*)?", cell)]
            falls = sum(map(float.__gt__, numbers, numbers[1:]))
            advances = len(set(cells)) > len(cells) / 2 and falls <= len(cells) / 10
            is_number_in_a_unit = bool(find_unit("time", self.unit("time", at)))
            return self._keys[at] != "date", advances, self._is_preferred(at), is_number_in_a_unit, len(set(cells)) > 1

        times = [at for at, name in self._names.items() if name.kind == "time" and self._shape.cells(at)]
        return max(times, key=rank, default=None)
