"""Computes the overview: every patient's last two weeks, those falling behind first."""

import sqlite3
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal, get_args

from ..._progress import track
from ..database.days import local_time
from ..database.patients import Patient
from ..database.wrists import AFFECTED, read_wrists
from .answers import did_they_exercise
from .arms import mean_wear_h
from .history import RECENT_DAYS, choose_days, read_boots, read_history
from .plan import Adherence, PlanDay, adherence, plan_days
from .wear import wear_from_database

Group = Literal["behind", "unknown", "on plan", "no plan"]


@dataclass(frozen=True)
class OverviewRow:
    """One patient's line in the overview. `remark` says why a patient is in the group "unknown"."""

    patient: Patient
    group: Group
    remark: str = ""
    days: dict[date, PlanDay] = field(default_factory=dict)
    recent: Adherence | None = None
    worn_h: float | None = None
    last_sync: date | None = None
    has_unconfirmed_arm: bool = False


def overview_rows(
    db: sqlite3.Connection, patients: list[Patient], until: date | None, now: datetime
) -> list[OverviewRow]:
    """Compute a row for each patient, sorted by group and then by the share of the plan done."""

    def urgency(row: OverviewRow) -> tuple[int, float]:
        return get_args(Group).index(row.group), (row.recent and row.recent.share) or 0

    return sorted((_row(db, one, until, now) for one in track(patients, "Reading patients")), key=urgency)


def _row(db: sqlite3.Connection, patient: Patient, until: date | None, now: datetime) -> OverviewRow:
    every_boot, wrists = read_boots(db, patient), read_wrists(db, patient.id)
    boots = [boot for boot in every_boot if boot.arm == AFFECTED] or (every_boot if wrists.has_moved_records else [])
    waits = bool(wrists.unconfirmed_wrists)
    if not (calendar := choose_days(boots, patient, None, until, RECENT_DAYS + 1)):
        if every_boot and not boots:
            return OverviewRow(patient, "unknown", "No data from the affected arm", has_unconfirmed_arm=waits)
        undated = db.execute("SELECT 1 FROM boots WHERE patient = ? AND start_utc IS NULL", (patient.id,)).fetchone()
        return OverviewRow(patient, "unknown", "Only records of unknown time" if undated else "No data yet")
    history = read_history(db, patient, boots, wrists, calendar)
    wear = wear_from_database(history, AFFECTED)
    every_day = plan_days(history, wear)
    days = {calendar.dates[day]: every_day[day] for day in history.recent}
    recent = adherence(list(days.values()))
    answer = did_they_exercise(recent, every_day[-1])
    last_sync = local_time(history.span(AFFECTED)[1], patient.zone).date()
    group: Group = "unknown"
    remark = ""
    if answer.tone == "watch":
        group = "behind"
    elif ((until or now.astimezone(patient.zone).date()) - last_sync).days > RECENT_DAYS:
        remark = "No sync for over two weeks"
    elif answer.tone == "good":
        group = "on plan"
    elif not every_day[-1].plan:
        group = "no plan"
    else:
        remark = answer.words
    worn_h = mean_wear_h(wear[history.recent.start :])
    return OverviewRow(patient, group, remark, days, recent, worn_h, last_sync, waits)
