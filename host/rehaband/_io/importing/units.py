"""Recognises units as headers and options spell them."""

import math
import re
import unicodedata
from typing import NamedTuple

_G = 9.80665


class Unit(NamedTuple):
    """A unit of measurement. A value in it, less `zero`, times `scale`, is in seconds, g, deg/s or uT."""

    name: str
    scale: float
    zero: float = 0.0


_SPELLINGS = {
    "time": {
        Unit("s", 1): "s sec secs second seconds",
        Unit("ms", 1e-3): "ms msec millis millisecond milliseconds",
        Unit("us", 1e-6): "us usec micros microsecond microseconds",
        Unit("ns", 1e-9): "ns nsec nanos nanosecond nanoseconds",
        Unit("min", 60): "min minutes",
        Unit("days", 86400): "days",
    },
    "accel": {
        Unit("g", 1): "g gs",
        Unit("m/s^2", 1 / _G): "ms2 mss mps2 msec2 mpers2",
        Unit("mg", 1e-3): "mg millig",
        Unit("cm/s^2", 0.01 / _G): "cms2",
        Unit("mm/s^2", 0.001 / _G): "mms2",
        Unit("ft/s^2", 0.3048 / _G): "fts2",
    },
    "gyro": {
        Unit("deg/s", 1): "dps degs degs1 degsec degreess degreessec degreessecond degpersec deg",
        Unit("rad/s", 180 / math.pi): "rads rads1 radsec radps radianss radianssec radpersec rad",
        Unit("mdps", 1e-3): "mdps mdegs",
        Unit("rpm", 6): "rpm",
    },
    "field": {
        Unit("uT", 1): "ut microtesla",
        Unit("mT", 1e3): "mt",
        Unit("nT", 1e-3): "nt",
        Unit("T", 1e6): "t tesla",
        Unit("gauss", 100): "g ga gauss",
        Unit("mgauss", 0.1): "mg mgauss milligauss",
    },
}
UNITS = {
    kind: {spelling: unit for unit, spellings in units.items() for spelling in spellings.split()}
    for kind, units in _SPELLINGS.items()
}
OURS = {kind: next(iter(units)) for kind, units in _SPELLINGS.items()}


def plain(text: str) -> str:
    """Return the letters and digits only, so that `m/s²`, `m/(s^2)` and `M_S2` are one spelling."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°")).casefold()
    return "".join(filter(str.isalnum, text.replace("μ", "u").replace("°", "deg")))


def find_unit(kind: str, text: str) -> Unit | None:
    """Return the unit that `text` names, or gives as counts per unit (`4096/g`). None if it does neither."""
    counts = re.fullmatch(r"\s*(\d{1,9}(?:\.\d+)?)\s*/(.+)", text)
    if counts and float(counts[1]) and (unit := UNITS[kind].get(plain(counts[2]))):
        return Unit(f"counts, {counts[1]} per {unit.name}", unit.scale / float(counts[1]))
    return UNITS[kind].get(plain(text))


def unit_names(kind: str) -> str:
    return ", ".join(unit.name for unit in _SPELLINGS[kind])
