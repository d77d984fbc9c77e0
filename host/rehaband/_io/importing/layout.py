"""Holds what the user states about a file, where the file does not say or says wrongly."""

import re
from collections.abc import Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field

from ..._errors import RehabandError
from ..files import PathLike
from .units import Unit, find_unit, unit_names

ROLES = {"accel": ("ax", "ay", "az"), "gyro": ("gx", "gy", "gz"), "field": ("mx", "my", "mz")}
DATE_ORDERS = ("dmy", "mdy", "ymd")
HIGHEST_RATE_HZ = 10_000
_ALL_ROLES = ("t", *(role for roles in ROLES.values() for role in roles), "label")


@dataclass(frozen=True, kw_only=True)
class Layout:
    """How to read a table. What is stated here overrides the file; the rest is taken from the file.

    `columns` maps t, ax to az, gx to gz, mx to mz and label to a column's name, or its number from 1. A minus
    sign negates the column, and "none" leaves its sensor out. `rate_hz` replaces the file's times. `axes` names the
    file's axes that lie along the band's x, y and z, as in "y,-x,z". `join` lists files with the other sensors.
    `keep_clock` keeps the origin of the file's times, which otherwise count from the first sample.
    """

    columns: Mapping[str, str | int] = field(default_factory=dict, hash=False)
    time_unit: str | None = None
    accel_unit: str | None = None
    gyro_unit: str | None = None
    field_unit: str | None = None
    rate_hz: float | None = None
    axes: str | None = None
    date_order: str | None = None
    keep_clock: bool = False
    encoding: str | None = None
    join: Sequence[PathLike] = field(default=(), hash=False)

    def __post_init__(self) -> None:
        for role in self.columns:
            if role not in _ALL_ROLES:
                raise RehabandError(f"--columns has no {role!r}. Choose among {', '.join(_ALL_ROLES)}.")
        for kind in ("time", *ROLES):
            self.unit(kind)
        self.rotation()
        if self.rate_hz is not None and not 0.001 <= self.rate_hz <= HIGHEST_RATE_HZ:
            raise RehabandError(f"--rate is {self.rate_hz:g}. Give samples a second, from 0.001 to {HIGHEST_RATE_HZ}.")
        if self.date_order not in (None, *DATE_ORDERS):
            raise RehabandError(f"--date-order is {self.date_order!r}. Choose among {', '.join(DATE_ORDERS)}.")
        try:
            b"\xff".decode(self.encoding or "cp1252", "replace")
        except (LookupError, ValueError):
            raise RehabandError(f"--encoding is {self.encoding!r}. Give a code page such as cp1250.") from None
        if isinstance(self.join, str) or not isinstance(self.join, Sequence):
            object.__setattr__(self, "join", (self.join,))

    def unit(self, kind: str) -> Unit | None:
        """Return the unit stated for "time", "accel", "gyro" or "field", or None if none was."""
        text = getattr(self, f"{kind}_unit")
        if text is None:
            return None
        if unit := find_unit(kind, text):
            return unit
        names = unit_names(kind)
        raise RehabandError(
            f"--{kind}-unit is {text!r}. Give one of {names}, or counts per unit, as in 1000/{names.split(',')[0]}."
        )

    def rotation(self) -> tuple[list[int], list[int]]:
        """Return, for each of the band's axes, the file's axis (0 to 2) and its sign."""
        text = "xyz" if self.axes is None else re.sub(r"[\s,+]", "", self.axes.casefold())
        if not re.fullmatch("(-?[xyz]){3}", text) or len(set(text) - {"-"}) < 3:
            raise RehabandError(f"--axes is {self.axes!r}. Name each of x, y and z once, as in y,-x,z.")
        parts = re.findall("(-?)(.)", text)
        order, signs = ["xyz".index(axis) for _, axis in parts], [-1 if sign else 1 for sign, _ in parts]
        if ((order[1] - order[0]) % 3 == 1) != (signs.count(-1) % 2 == 0):
            raise RehabandError(
                f"--axes {self.axes} is a mirror image, which no turning of a sensor gives. Check the signs. "
                "For the other wrist use --side, and to negate single columns, --columns ax=-NAME."
            )
        return order, signs


# The command line's options, for the readers that a command reaches through the Python API.
stated: ContextVar[Layout | None] = ContextVar("stated", default=None)


def in_force(layout: Layout | None = None) -> Layout:
    """Return `layout` if one is given, else the one from the command line, else an empty one."""
    return layout or stated.get() or Layout()
