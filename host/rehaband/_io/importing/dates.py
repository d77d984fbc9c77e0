"""Turns dates and times of day into seconds. The host's own time zone plays no part."""

import re
from collections.abc import Callable
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ..._errors import RehabandError
from .layout import DATE_ORDERS

DAY_S = 86400
_STAMP = (
    r"^(?P<date>|.*?[^:\d])(?:(?P<hour>\d{1,2}):)?(?P<minute>\d{1,2}):(?P<second>\d\d)"
    r"(?:[.,:](?P<fraction>\d{1,12}))?\s*(?P<suffix>[A-Za-z+-].*)?$"
)
_SUFFIX = re.compile(r"(?:([ap])\.?m\.?)? *(z|utc|gmt)? *(?:([-+])(\d\d?):?(\d\d)?)?")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_EPOCH = date(1970, 1, 1)
_MIDNIGHT_WITHIN_S = 60


class DateParser:
    """Parses a file's time stamps batch after batch, and keeps the orders of day and month that fit them all."""

    def __init__(self, order: str | None) -> None:
        self.first_date = ""
        self.zoned = False
        self.wrap_s = 0  # where stamps without a date start again
        self._first_days: dict[str, int] = {}
        self._orders = [order] if order else list(DATE_ORDERS)
        self._last: dict[str, float] = {}

    @property
    def first_days(self) -> list[int]:
        """Each day, counted from 1970, that the file's first date may mean."""
        return sorted({self._first_days[order] for order in self._orders if order in self._first_days})

    def seconds(self, stamps: Any, locate: Callable[[int], str]) -> NDArray[np.float64]:
        """Return each stamp as seconds since the midnight before the file's first, or NaN for an empty cell."""
        stamps = pc.utf8_trim_whitespace(stamps)
        filled = np.flatnonzero(pc.binary_length(stamps).to_numpy())
        result = np.full(len(stamps), np.nan)
        if not len(filled):
            return result
        stamps = stamps.take(filled)

        def refuse(row: int, why: str = "is not a date and time. Correct or empty it") -> RehabandError:
            return RehabandError(f"{locate(int(filled[row]))}: {stamps[int(row)].as_py()[:40]!r} {why}.")

        parts = pc.extract_regex(stamps, _STAMP)
        if parts.null_count:
            raise refuse(pc.index(parts.is_null(), True).as_py())
        of_day = self._time_of_day(parts, refuse)
        dates = parts.field("date").dictionary_encode()
        texts, which = [text.strip(" T_,-") for text in dates.dictionary.to_pylist()], dates.indices.to_numpy()
        if not self.first_date and not any(texts):
            self.wrap_s = self.wrap_s or (DAY_S if parts.field("hour")[0].as_py() else 3600)
            result[filled] = of_day
        else:
            result[filled] = self._dated(texts, which, of_day, refuse)
        return result

    def _time_of_day(self, parts: Any, refuse: Callable[[int], RehabandError]) -> NDArray[np.float64]:
        hour, minute, second, fraction = (
            pc.utf8_lpad(parts.field(name), 1, "0").cast(pa.float64()).to_numpy()
            for name in ("hour", "minute", "second", "fraction")
        )
        has_date, has_hour, digits = (
            pc.binary_length(parts.field(name)).to_numpy() for name in ("date", "hour", "fraction")
        )
        if (to_the_minute := (has_date > 0) & (has_hour == 0) & (digits == 0)).any():  # as a spreadsheet saves stamps
            hour, minute, second = np.where(to_the_minute, (minute, second, 0 * second), (hour, minute, second))
        suffixes = parts.field("suffix").dictionary_encode()
        which = suffixes.indices.to_numpy()
        halves, offsets = np.full(len(suffixes.dictionary), -1), np.zeros(len(suffixes.dictionary))
        for number, text in enumerate(suffixes.dictionary.to_pylist()):
            if not (suffix := _SUFFIX.fullmatch(text.casefold())):
                raise refuse(int(np.argmax(which == number)))
            half, zone, sign, hours, minutes = suffix.groups()
            halves[number] = "ap".index(half) * 12 if half else -1
            offsets[number] = int(f"{sign}1") * (int(hours) * 3600 + int(minutes or 0) * 60) if sign else 0
            self.zoned |= bool(zone or sign)
        if (wrong := (hour > 24) | (minute > 59) | (second > 60)).any():
            raise refuse(int(np.argmax(wrong)))
        hour = np.where(halves[which] < 0, hour, hour % 12 + halves[which])
        return np.asarray(hour * 3600 + minute * 60 + second + fraction / 10.0**digits - offsets[which])

    def _dated(
        self, texts: list[str], which: NDArray[Any], of_day: NDArray[np.float64], refuse: Callable[..., RehabandError]
    ) -> NDArray[np.float64]:
        days: dict[str, list[Any]] = {order: [_day(text, order) for text in texts] for order in self._orders}
        if all(None in numbers for numbers in days.values()):
            row = int(np.argmax(which == max(numbers.index(None) for numbers in days.values())))
            raise refuse(row, f"is not a date in the order {' or '.join(self._orders)}. Correct it, or --date-order")
        self.first_date = self.first_date or texts[0]
        readings = {
            order: (np.array(numbers) - self._first_days.setdefault(order, numbers[0]))[which] * DAY_S + of_day
            for order, numbers in days.items()
            if None not in numbers
        }
        first, *others = readings.values()
        if differing := [int(np.argmax(first != other)) for other in others if (first != other).any()]:
            # Samples that run on through midnight show which number is the day.
            row = min(differing)
            readings = {
                order: times
                for order, times in readings.items()
                if abs(times[row] - (times[row - 1] if row else self._last.get(order, np.inf))) < _MIDNIGHT_WITHIN_S
            }
            if not readings or any((times != next(iter(readings.values()))).any() for times in readings.values()):
                raise refuse(row, "may have the day or the month first. State which with --date-order dmy or mdy")
        self._orders = list(readings)
        self._last = {order: times[-1] for order, times in readings.items()}
        return np.asarray(readings[self._orders[0]])


def _day(text: str, order: str) -> int | None:
    """Return a date as days since 1970, or None if `text` is none. `order` counts only where the text is unclear."""
    if re.fullmatch(r"[0-9]{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    fields = re.findall(r"[0-9]+", text[:60])
    month = [word[:3] for word in re.findall("[a-z]{3,}", text.casefold()) if word[:3] in _MONTHS]
    if len(month) == 1 and len(fields) == 2:
        fields.insert(1, str(_MONTHS.index(month[0]) + 1))
        order = "dmy"
    if len(fields) != 3:
        return None
    parts = dict(zip("ymd" if len(fields[0]) == 4 else order, fields, strict=True))
    if len(parts["y"]) not in (2, 4) or len(parts["d"]) > 2 or len(parts["m"]) > 2:
        return None
    try:
        return (date(int(parts["y"]) + 2000 * (len(parts["y"]) == 2), int(parts["m"]), int(parts["d"])) - _EPOCH).days
    except ValueError:
        return None
