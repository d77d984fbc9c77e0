"""Gathers all the figures of one patient's page."""

import sqlite3
from dataclasses import dataclass
from datetime import date, datetime

from ..._errors import RehabandError
from ..database.days import Calendar, local_time
from ..database.patients import Patient
from ..database.wrists import AFFECTED, OTHER, read_wrists
from .answers import Answer, Answers, did_they_exercise, how_well, is_it_used_more
from .arms import ArmFigures, assess_arm, use_ratio
from .doubtful import DoubtfulSets, list_doubtful
from .exercises import ExerciseFigures, exercises
from .history import History, choose_days, read_boots, read_history, recorded_dates
from .plan import Adherence, PlanDay, adherence, plan_days
from .quality import Quality, Undated, assess_quality, read_undated
from .timeline import Timeline, timelines
from .unconfirmed import Unconfirmed, find_unconfirmed
from .wear import read_minutes, wear_from_minutes

_YEAR_DAYS = 366


@dataclass(frozen=True)
class Period:
    """The figures of the days that a page covers. Days are indices into `calendar`; `arms` has those with data."""

    calendar: Calendar
    first_recorded: date
    last_sync: datetime
    side: str | None
    days: list[PlanDay]
    recent_days: range
    recent: Adherence
    overall: Adherence
    exercises: list[ExerciseFigures]
    arms: dict[str, ArmFigures]
    use_ratio: float | None
    timelines: list[Timeline]
    quality: Quality
    doubtful: DoubtfulSets
    unconfirmed: Unconfirmed | None
    has_recent_unconfirmed_sets: bool

    @property
    def current_exercises(self) -> list[ExerciseFigures]:
        """The exercises measured in the recent days, by priority. One given up months ago says nothing of today."""
        current = [one for one in self.exercises if one.rep_s and max(one.rep_s.daily) >= self.recent_days.start]
        return sorted(current, key=lambda one: one.priority)

    @property
    def issues(self) -> list[str]:
        """Name each caveat that applies, for the line under the headlines."""
        doubts = {"an unconfirmed arm": self.unconfirmed, "doubtful sets": self.doubtful.count}
        return [name for name, present in doubts.items() if present] + self.quality.issues

    @property
    def days_with_no_data(self) -> list[int]:
        return [number for number, day in enumerate(self.days) if day.state == "no data"]

    @property
    def judged_days(self) -> list[int]:
        """The recent days that count towards adherence."""
        return [day for day in self.recent_days if self.days[day].is_judged]


@dataclass(frozen=True)
class PatientFigures:
    """Everything on a patient's page. There is no `period` if no record has a known time."""

    patient: Patient
    answers: Answers
    undated: Undated
    period: Period | None


def assess(db: sqlite3.Connection, patient: Patient, since: date | None, until: date | None) -> PatientFigures:
    """Compute a patient's page for the days from `since` to `until`: by default the year up to the last sync."""
    boots, undated = read_boots(db, patient), read_undated(db, patient)
    if not boots:
        unknown = Answer("Cannot tell without dates" if undated.minutes or undated.work else "No data yet")
        exercise = Answer("Yes, at unknown times", "neutral") if undated.work else unknown
        return PatientFigures(patient, Answers(exercise, unknown, unknown), undated, None)
    if not (calendar := choose_days(boots, patient, since, until, _YEAR_DAYS)):
        first, last = recorded_dates(boots, patient)
        raise RehabandError(f"Patient {patient.id} has records from {first} to {last} only. Give days among those.")
    period = _period(read_history(db, patient, boots, read_wrists(db, patient.id), calendar))
    answers = Answers(
        did_they_exercise(period.recent, period.days[-1]),
        how_well(period.current_exercises, period.has_recent_unconfirmed_sets),
        is_it_used_more(period.arms.get(AFFECTED), period.quality.two_bands_one_arm),
    )
    return PatientFigures(patient, answers, undated, period)


def _period(history: History) -> Period:
    calendar, recent = history.calendar, history.recent
    both = {arm: read_minutes(history, arm) for arm in (AFFECTED, OTHER)}
    minutes = {arm: own for arm, own in both.items() if len(own) or arm == AFFECTED}
    wear = wear_from_minutes(history, AFFECTED, both[AFFECTED])
    days = plan_days(history, wear)
    return Period(
        calendar=calendar,
        first_recorded=recorded_dates(history.boots, history.patient)[0],
        last_sync=local_time(history.span(AFFECTED)[1], calendar.zone),
        side=next((boot.side for boot in reversed(history.setups) if boot.start_utc < calendar.edges[-1]), None),
        days=days,
        recent_days=recent,
        recent=adherence([days[day] for day in recent]),
        overall=adherence(days),
        exercises=exercises(history, days),
        arms={arm: assess_arm(history, arm, own) for arm, own in minutes.items() if len(own)},
        use_ratio=use_ratio(both[AFFECTED], both[OTHER], calendar.edges[recent.start]),
        timelines=timelines(history, minutes, days),
        quality=assess_quality(history, minutes, wear),
        doubtful=list_doubtful(history),
        unconfirmed=find_unconfirmed(history, both.values()),
        has_recent_unconfirmed_sets=any(bout.is_unconfirmed for day in recent for bout in history.bouts[day]),
    )
