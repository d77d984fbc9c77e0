"""Reads one patient's boots and sets from the database, and lays them on their calendar."""

import sqlite3
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

from ..database.days import Calendar, local_time
from ..database.patients import Patient
from ..database.wrists import AFFECTED, OTHER, Wrists

RECENT_DAYS = 14
_FIRST_RELEASE = 1  # of the firmware; it did not log its number


class DailyTarget(NamedTuple):
    """What a plan asks of one exercise: sets a day, repetitions a set, and how long to hold each, or 0."""

    sets: int
    reps: int
    hold_s: int


@dataclass(frozen=True)
class StoredBoot:
    """One run of a band, from a start to its last record, whose times are known.

    `model` is None where its first record, and with it the plan, was damaged. `firmware` is a release's number.
    """

    id: int
    band: str
    arm: str
    model: str | None
    firmware: int
    side: str | None
    start_utc: float
    end_utc: float
    plan: dict[str, DailyTarget] = field(default_factory=dict)


class StoredBout(NamedTuple):
    """A set or a single motion, as the database holds it. `rep_s` and `hold_s` are means of a repetition.

    A figure that the band did not measure is None.
    """

    start_utc: float
    label: str
    reps: int
    is_motion: bool
    range_deg: int | None
    travel_cm: int | None
    rep_s: float | None
    hold_s: float | None
    is_unconfirmed: bool


class DoubtfulSet(NamedTuple):
    """A run of repetitions that nearly passed for a set of `label`, and the band's `reason` for doubting it."""

    start_utc: float
    label: str
    reps: int
    reason: str
    is_unconfirmed: bool


@dataclass(frozen=True)
class History:
    """A patient's records over a calendar. A day is an index into that calendar, here and throughout the report.

    `boots` are all of the patient's, in order. `bouts` and `doubtful` are the affected arm's, by day.
    """

    db: sqlite3.Connection
    patient: Patient
    calendar: Calendar
    boots: list[StoredBoot]
    wrists: Wrists
    bouts: list[list[StoredBout]]
    doubtful: list[list[DoubtfulSet]]

    def select(self, table: str, columns: str, arm: str, length_s: float = 0) -> Iterable[tuple[Any, ...]]:
        """Query the rows that belong to an arm. Each ends with one more value: whether that arm is unconfirmed.

        `length_s` is how long a row lasts, for one that can hold records of both wrists.
        """
        if not self.wrists.sightings:
            return self.select_as_logged(table, f"{columns}, FALSE", arm)
        return (
            (*row, placed[1])
            for set_for in (AFFECTED, OTHER)
            for boot, uptime_s, *row in self.select_as_logged(table, f"boot, uptime_s, {columns}", set_for)
            if (placed := self.wrists.arm_at(boot, set_for, uptime_s, length_s))[0] == arm
        )

    def select_as_logged(self, table: str, columns: str, arm: str, days: range | None = None) -> sqlite3.Cursor:
        """Query the rows of the bands that were set for an arm, on those days or all of them, as plain tuples."""
        days = range(len(self.calendar)) if days is None else days
        start, end = self.calendar.edges[days.start], self.calendar.edges[days.stop]
        cursor = self.db.cursor()
        cursor.row_factory = None
        return cursor.execute(
            f"""SELECT {columns} FROM {table} WHERE start_utc >= :start AND start_utc < :end AND boot IN
                (SELECT id FROM boots WHERE patient = :patient AND affected = :affected
                 AND start_utc < :end + 3600 AND end_utc > :start - 3600)""",  # a boot's ends are not exact
            {"start": start, "end": end, "patient": self.patient.id, "affected": arm == AFFECTED},
        )

    def span(self, arm: str) -> tuple[float, float]:
        """The UTC times of the arm's first boot and last sync. If it never had a band, those of the other arm."""
        boots = [boot for boot in self.boots if boot.arm == arm] or self.boots
        return boots[0].start_utc, max(boot.end_utc for boot in boots)

    def finished_days(self, arm: str) -> int:
        """How many of the calendar's days were over by the arm's last sync."""
        return max(0, self.calendar.day_of(self.span(arm)[1]))

    @property
    def recent(self) -> range:
        """The last two weeks, and the day of the last sync after them."""
        finished = self.finished_days(AFFECTED)
        return range(max(0, finished - RECENT_DAYS), min(finished + 1, len(self.calendar)))

    @property
    def setups(self) -> list[StoredBoot]:
        """The boots that say how the affected arm's band was set up."""
        return [boot for boot in self.boots if boot.arm == AFFECTED and boot.model]

    def changes(self, *of: str) -> list[int]:
        """The days on which one of these attributes of the affected arm's band changed."""
        times = [
            after.start_utc
            for before, after in pairwise(self.setups)
            if any(self._differ(before, after, name) for name in of)
        ]
        return sorted({self.calendar.day_of(utc) for utc in times if self.calendar.holds(utc)})

    def _differ(self, before: StoredBoot, after: StoredBoot, name: str) -> bool:
        if name == "side" and (sighting := self.wrists.last_of(before.id)) and sighting.arm == AFFECTED:
            return False  # the band was on that wrist already, and only its setting was put right
        return bool(getattr(before, name) != getattr(after, name))


def read_boots(db: sqlite3.Connection, patient: Patient) -> list[StoredBoot]:
    """Read the patient's boots that have known times, in order, each with its plan."""
    boots: dict[int, StoredBoot] = {}
    for row in db.execute(
        """SELECT * FROM boots LEFT JOIN plans ON boot = id
           WHERE patient = ? AND start_utc IS NOT NULL AND end_utc IS NOT NULL ORDER BY start_utc, id""",
        (patient.id,),
    ):
        if row["id"] not in boots:
            arm = AFFECTED if row["affected"] else OTHER
            setup = (row["model"], row["firmware_release"] or _FIRST_RELEASE, row["side"])
            boots[row["id"]] = StoredBoot(row["id"], row["band"], arm, *setup, row["start_utc"], row["end_utc"])
        if row["label"] is not None and row["sets"] and row["reps"]:
            boots[row["id"]].plan[row["label"]] = DailyTarget(row["sets"], row["reps"], row["hold_s"])
    return list(boots.values())


def recorded_dates(boots: Sequence[StoredBoot], patient: Patient) -> tuple[date, date]:
    """The local dates of the first and the last record."""
    first, last = boots[0].start_utc, max(boot.end_utc for boot in boots)
    return local_time(first, patient.zone).date(), local_time(last, patient.zone).date()


def choose_days(
    boots: Sequence[StoredBoot], patient: Patient, since: date | None, until: date | None, most: int
) -> Calendar | None:
    """Make a calendar of the recorded days within those limits, or None if there are none.

    Without `since`, it has the last `most` days.
    """
    if not boots:
        return None
    first, last = recorded_dates(boots, patient)
    last = min(last, until or last)
    if last < first:
        return None
    first = max(first, since or last - timedelta(most - 1))
    return Calendar(patient.zone, first, last) if first <= last else None


def read_history(
    db: sqlite3.Connection, patient: Patient, boots: list[StoredBoot], wrists: Wrists, calendar: Calendar
) -> History:
    """Read the affected arm's sets, motions and doubtful sets, and sort them into the calendar's days."""
    history = History(db, patient, calendar, boots, wrists, [[] for _ in calendar.dates], [[] for _ in calendar.dates])
    # A range or a time of 0 is the band's "not measured". A hold of 0 is a true one.
    figures = "nullif(range_deg, 0), travel_cm, nullif(rep_s, 0), held_s / reps"
    rows = history.select("sets", f"start_utc, label, reps, unit = 'motion', {figures}", AFFECTED)
    for bout in sorted(map(StoredBout._make, rows), key=lambda one: one.start_utc):
        history.bouts[calendar.day_of(bout.start_utc)].append(bout)
    rows = history.select("doubtful_sets", "start_utc, label, reps, reason", AFFECTED)
    for doubtful in sorted(map(DoubtfulSet._make, rows)):
        history.doubtful[calendar.day_of(doubtful.start_utc)].append(doubtful)
    return history
