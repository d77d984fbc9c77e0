"""Splits each day's time into in use, at rest, not worn and no data. A minute counts on the day that it starts."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .history import History

LEAST_WEAR_H = 4
Minutes = NDArray[np.void]

_MINUTE = np.dtype([("start_utc", float), ("logged_s", int), ("worn", bool), ("use_s", int), ("unconfirmed", bool)])


@dataclass(frozen=True)
class WearDay:
    """One arm's seconds on one day. `expected_s` is the part between the band's first boot and its last sync."""

    expected_s: float
    logged_s: int
    worn_s: int
    use_s: int
    is_over: bool
    began_late: bool

    @property
    def rest_s(self) -> int:
        return self.worn_s - self.use_s

    @property
    def not_worn_s(self) -> int:
        return self.logged_s - self.worn_s

    @property
    def no_data_s(self) -> float:
        return max(0, self.expected_s - self.logged_s)

    @property
    def is_short(self) -> bool:
        return self.is_over and self.worn_s < LEAST_WEAR_H * 3600

    @property
    def is_comparable(self) -> bool:
        """Whether the day may enter a trend: it is whole, and has enough wear. Part of a day may lack the night."""
        return self.is_over and not self.began_late and not self.is_short


def read_minutes(history: History, arm: str) -> Minutes:
    """Read one arm's minutes over the calendar, in order of time."""
    minutes = np.fromiter(history.select("minutes", "start_utc, awake_s + asleep_s, worn, use_s * worn", arm), _MINUTE)
    return minutes[np.argsort(minutes["start_utc"], kind="stable")]


def wear_from_minutes(history: History, arm: str, minutes: Minutes) -> list[WearDay]:
    """Sum minutes that have been read already into days."""
    cuts = np.searchsorted(minutes["start_utc"], history.calendar.edges)
    columns = (minutes["logged_s"], minutes["logged_s"] * minutes["worn"], minutes["use_s"])
    sums = [np.diff(np.append(0, np.cumsum(column))[cuts]).tolist() for column in columns]
    return _days(history, arm, list(zip(*sums, strict=True)))


def wear_from_database(history: History, arm: str) -> list[WearDay]:
    """Sum the minutes into days in SQL, which is several times quicker than reading them."""
    if history.wrists.has_moved_records:  # SQL knows only the arm that was set
        return wear_from_minutes(history, arm, read_minutes(history, arm))
    columns = "total(awake_s + asleep_s), total((awake_s + asleep_s) * worn), total(use_s * worn)"
    days = range(len(history.calendar))
    sums = [history.select_as_logged("minutes", columns, arm, days[day:][:1]).fetchone() for day in days]
    return _days(history, arm, sums)


def _days(history: History, arm: str, sums: list[tuple[float, ...]]) -> list[WearDay]:
    (start, end), edges, finished = history.span(arm), history.calendar.edges, history.finished_days(arm)
    days = []
    for day, (logged, worn, use) in enumerate(sums):
        expected_s = max(0, min(end, edges[day + 1]) - max(start, edges[day]))
        days.append(WearDay(expected_s, int(logged), int(worn), int(use), day < finished, start > edges[day]))
    return days
