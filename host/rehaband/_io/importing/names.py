"""Reads the sensor, axis and unit from a column's name."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from .units import UNITS, plain

_SENSORS = {
    "accel": "a acc accl accel accelerometer acceleration accelerations gf gforce",
    "gyro": "g w gyr gyro gyros gyroscope omega angular angvel angularvelocity angularrate rotationrate",
    "field": "m b mag magn magnet magnetic magneticfield magnetometer compass",
}
_SENSOR_OF = {word: sensor for sensor, words in _SENSORS.items() for word in words.split()}
_WITHOUT_GRAVITY = {"free", "linear", "lin", "user", "dynamic", "earth", "global", "world"}
_DERIVED = {"var", "variance", "std", "sd", "bias", "offset", "covariance", "accuracy", "min", "max", "gravity"}
_COUNTS = {"counts", "count", "lsb", "adc"}
_TIME_WORDS = {"t", "ts", "time", "times", "timestamp", "timestamps", "datetime", "epoch", "unixtime", "elapsed"}
_TIME_WORDS |= {"zeit", "temps", "tiempo", "tempo", "tijd", "millis", "micros", "nanos", "seconds", "utc", "date"}
_SENSOR = f"(?:{'|'.join(_WITHOUT_GRAVITY)})?(?:{'|'.join(_SENSOR_OF)})"
_RUN_TOGETHER = re.compile(rf"({_SENSOR})([xyz])|([xyz])({_SENSOR})")


class ColumnName(NamedTuple):
    """What a column's name says.

    `kind` is time, a sensor, "free" for acceleration without gravity, or empty for a bare x, y or z.
    """

    kind: str
    axis: str = ""
    unit: str = ""
    group: str = ""  # the other words, which tell two accelerometers apart


def key(cell: str) -> str:
    """Return a name in a form that ignores its case, quotes and spaces, for comparing."""
    return "_".join(cell.strip().strip("\"'").lstrip("#").casefold().replace("-", " ").split())


@lru_cache(maxsize=4096)
def parse_name(cell: str) -> ColumnName | None:
    """Return what a header's cell names, or None if that is neither a time nor a sensor's axis."""
    if len(cell) > 100:
        return None
    text, unit = unicodedata.normalize("NFKC", cell.replace("º", "°")).strip(" \"'"), ""
    if (brackets := re.fullmatch(r"(.*?)[(\[](.*)[)\]]", text)) and plain(brackets[2]) not in ("x", "y", "z"):
        text, unit = brackets[1], brackets[2].strip()
    # Capitals part words in accelX, but not in mx_uT.
    parted = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[XYZ])(?=[A-Z][a-z])", " ", text)
    words = [word for part in re.findall(r"(?:[^\W_]|°)+", parted) for word in _split(plain(part))]
    words = [word for word in words if word != "axis"]
    axes = [word for word in words if word in ("x", "y", "z")]
    if len(axes) == 1:
        return None if _DERIVED & set(words) else _channel(words, axes[0], unit)
    if axes or not _TIME_WORDS & set(words) or "fine" in words:  # SampleTimeFine's ticks depend on the device
        return None
    spelt_out = [word for word in words if len(word) > 3]  # a short one is a unit only at the end
    unit = unit or next((word for word in (words[-1], *spelt_out) if word in UNITS["time"]), "")
    if _TIME_WORDS & set(words) == {"t"} and (unit or len(words) > 1) and plain(unit) not in UNITS["time"]:
        return None  # T (°C)
    return ColumnName("time", unit=unit)


def _split(word: str) -> list[str]:
    parts = _RUN_TOGETHER.fullmatch(word) if word not in ("max", "xg", "yg", "zg") else None
    sensor, axis = (parts[1] or parts[4], [parts[2] or parts[3]]) if parts else (word, [])
    for prefix in _WITHOUT_GRAVITY:
        if sensor.startswith(prefix) and sensor[len(prefix) :] in _SENSORS["accel"].split()[1:]:
            return [prefix, sensor[len(prefix) :], *axis]
    return [sensor, *axis]


def _channel(words: list[str], axis: str, unit: str) -> ColumnName | None:
    at = words.index(axis)
    before, after = words[:at], words[at + 1 :]
    if "rotation" in before and "rate" in before:
        before = [*before, "gyro"]
    # A single letter is a sensor only just before the axis: x_g is in g, and pos_x_m in metres.
    named = [word for word in before + after if len(word) > 1 and word in _SENSOR_OF] or before[-1:]
    kinds = {_SENSOR_OF[word] for word in named if word in _SENSOR_OF}
    if len(kinds) > 1 or (before and not kinds):
        return None
    kind = kinds.pop() if kinds else ""
    spellings = {*_COUNTS, *(UNITS[kind] if kind else (name for sensor in _SENSORS for name in UNITS[sensor]))}
    for start in range(0 if unit else len(after)):
        if "".join(after[start:]) in spellings:
            after, unit = after[:start], "".join(after[start:])
            break
    if not kind and after:
        return None
    # Only a suspicion: ROS calls the whole reading linear_acceleration. The values decide.
    if kind == "accel" and _WITHOUT_GRAVITY & set(words):
        kind = "free"
    return ColumnName(kind, axis, unit, " ".join(before + after))
