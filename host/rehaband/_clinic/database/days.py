"""Divides time into a patient's local days. Nothing here depends on the computer's own time zone."""

from bisect import bisect_right
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from ..._errors import RehabandError


def local_time(utc: float, zone: ZoneInfo) -> datetime:
    """Return a Unix time in a zone, rounded down to the second so that it stays on its day."""
    return datetime.fromtimestamp(utc // 1, zone)


def check_order(since: date | None, until: date | None) -> None:
    """Raise RehabandError if a range of days ends before it begins."""
    if since and until and since > until:
        raise RehabandError(f"The first day, {since}, is after the last, {until}. Swap them.")


class Calendar:
    """The days from `first` to `last`, numbered from 0. Day n lasts from `edges[n]` to `edges[n + 1]`, in Unix time."""

    def __init__(self, zone: ZoneInfo, first: date, last: date) -> None:
        dates = [first + timedelta(day) for day in range((last - first).days + 2)]
        self.zone = zone
        self.dates = dates[:-1]
        self.edges = [datetime.combine(one, time(), zone).timestamp() for one in dates]

    def __len__(self) -> int:
        return len(self.dates)

    def day_of(self, utc: float) -> int:
        """Return the number of a Unix time's day: -1 before the first, and `len(self)` after the last."""
        return bisect_right(self.edges, utc) - 1

    def holds(self, utc: float) -> bool:
        return self.edges[0] <= utc < self.edges[-1]

    def length_s(self, day: int) -> float:
        return self.edges[day + 1] - self.edges[day]
