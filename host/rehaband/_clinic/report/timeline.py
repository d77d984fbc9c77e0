"""Computes the timeline: wear, arm use and exercise through each of the last few days."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from itertools import groupby

import numpy as np

from ..database.days import local_time
from .exercises import is_hold, mean_of_reps, sets_in
from .history import History, StoredBout
from .plan import PlanDay
from .wear import Minutes

_DAYS = 7
_BIN_S = 900


@dataclass(frozen=True)
class WearSegment:
    """A run of quarter hours with the same use and wear.

    `start` and `length` are shares of the day. The others are shares of the segment, and the rest of it has no data.
    """

    start: float
    length: float
    use: float
    worn: float
    logged: float


@dataclass(frozen=True)
class TimelineEntry:
    """A line in a day's list: a set, or all of the day's single motions with one label.

    `sets` is how many of the plan's it stands for. The other figures are means of a repetition.
    """

    start: datetime
    label: str
    reps: int
    sets: int
    range_deg: float | None
    travel_cm: float | None
    rep_s: float | None
    hold_s: float | None
    planned_hold_s: int
    is_unconfirmed: bool


@dataclass(frozen=True)
class Timeline:
    """One day's strips. Positions are shares of the day, however long it was.

    `hours` places the clock's labels, and `marks` the sets. `spans` say when each arm could have had data.
    """

    day: int
    hours: dict[int, float]
    spans: dict[str, tuple[float, float]]
    segments: dict[str, list[WearSegment]]
    marks: list[float]
    entries: list[TimelineEntry]


def timelines(history: History, minutes: Mapping[str, Minutes], plans: Sequence[PlanDay]) -> list[Timeline]:
    days = range(len(history.calendar))[-_DAYS:]
    return [_timeline(history, day, minutes, plans[day]) for day in days if history.calendar.length_s(day)]


def _timeline(history: History, day: int, minutes: Mapping[str, Minutes], plan: PlanDay) -> Timeline:
    calendar = history.calendar
    start, length = calendar.edges[day], calendar.length_s(day)

    def place(utc: float) -> float:
        return min(max((utc - start) / length, 0), 1)

    clock = {hour: datetime.combine(calendar.dates[day], time(hour), calendar.zone) for hour in range(0, 24, 3)}
    return Timeline(
        day,
        {hour: place(moment.timestamp()) for hour, moment in clock.items()},
        {arm: (place(history.span(arm)[0]), place(history.span(arm)[1])) for arm in minutes},
        {arm: _segments(own, start, length) for arm, own in minutes.items()},
        sorted({round(place(bout.start_utc), 3) for bout in history.bouts[day]}),
        _entries(history, history.bouts[day], plan),
    )


def _segments(minutes: Minutes, start: float, length: float) -> list[WearSegment]:
    """Sum one day's minutes into quarter hours, and join neighbours that are equal. `start` and `length` are in s."""
    first, last = np.searchsorted(minutes["start_utc"], [start - 60, start + length])
    own = minutes[first:last]
    edges = np.linspace(start, start + length, round(length / _BIN_S) + 1)
    # A minute is shared between the bins that it straddles, or a drifting clock would show as gaps.
    overlap = np.diff(np.clip((edges[:, None] - own["start_utc"]) / 60, 0, 1), axis=0)
    seconds = np.column_stack([own["use_s"], own["logged_s"] * own["worn"], own["logged_s"]])
    shares = np.minimum(overlap @ seconds / _BIN_S, 1).round(2).tolist()
    segments, at = [], 0
    for (use, worn, logged), same in groupby(shares):
        count = len(list(same))
        if logged:
            segments.append(WearSegment(at / len(shares), count / len(shares), use, worn, logged))
        at += count
    return segments


def _entries(history: History, bouts: Sequence[StoredBout], plan: PlanDay) -> list[TimelineEntry]:
    groups: dict[int | str, list[StoredBout]] = defaultdict(list)
    for number, bout in enumerate(bouts):
        groups[bout.label if bout.is_motion else number].append(bout)
    return [_entry(history, group, plan) for group in groups.values()]


def _entry(history: History, bouts: Sequence[StoredBout], day: PlanDay) -> TimelineEntry:
    label, hold_s = bouts[0].label, mean_of_reps(bouts, "hold_s")
    planned_hold_s = day.plan[label].hold_s if label in day.plan else 0
    return TimelineEntry(
        start=local_time(bouts[0].start_utc, history.patient.zone),
        label=label,
        reps=sum(bout.reps for bout in bouts),
        sets=sets_in(bouts[0], day),
        range_deg=mean_of_reps(bouts, "range_deg"),
        travel_cm=mean_of_reps(bouts, "travel_cm"),
        rep_s=mean_of_reps(bouts, "rep_s"),
        hold_s=hold_s if is_hold(hold_s, bool(planned_hold_s)) else None,
        planned_hold_s=planned_hold_s,
        is_unconfirmed=any(bout.is_unconfirmed for bout in bouts),
    )
