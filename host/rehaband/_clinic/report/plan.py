"""Compares what was done with the plan, day by day and in total."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ..database.wrists import AFFECTED
from .history import DailyTarget, History, StoredBout
from .wear import WearDay

ON_PLAN, HALF = 0.8, 0.5  # shares of the planned repetitions

State = Literal["recorded", "not worn", "no data", "under way", "not synced"]


@dataclass(frozen=True)
class Work:
    """What was done of one exercise on one day.

    `sets` are the full ones; with no plan, all. The counted figures stop at the target.
    `doubtful_reps` are those of the sets that the band was unsure of, and are not among `reps`.
    """

    target: DailyTarget | None
    sets: int
    reps: int
    doubtful_reps: int

    @property
    def counted_sets(self) -> int:
        return min(self.sets, self.target.sets) if self.target else 0

    @property
    def counted_reps(self) -> int:
        return min(self.reps, self.target.sets * self.target.reps) if self.target else 0

    @property
    def possible_reps(self) -> int:
        """The repetitions that would count if every doubtful set was real."""
        return min(self.reps + self.doubtful_reps, self.target.sets * self.target.reps) if self.target else 0


@dataclass(frozen=True)
class PlanDay:
    """One day's plan, and the work done that day, both by label."""

    state: State
    plan: dict[str, DailyTarget]
    work: dict[str, Work]
    doubtful_sets: int  # of any label

    @property
    def is_judged(self) -> bool:
        """Whether the day counts towards adherence: it had a plan, it is over, and the band has data for it."""
        return bool(self.plan) and self.state in ("recorded", "not worn")

    @property
    def reps(self) -> int:
        return sum(work.reps for work in self.work.values())

    @property
    def planned_sets(self) -> int:
        return sum(target.sets for target in self.plan.values())

    @property
    def planned_reps(self) -> int:
        return sum(target.sets * target.reps for target in self.plan.values())

    @property
    def counted_sets(self) -> int:
        return sum(work.counted_sets for work in self.work.values())

    @property
    def counted_reps(self) -> int:
        return sum(work.counted_reps for work in self.work.values())

    @property
    def percent(self) -> float:
        return 100 * self.counted_reps / self.planned_reps if self.plan else 0


@dataclass(frozen=True)
class Adherence:
    """How far the plan was kept over some days. Extra work on one exercise or day does not make up for another."""

    judged_days: int
    met_days: int  # with every planned set done
    blank_days: int  # with a plan and no data
    sets: int
    planned_sets: int
    share: float | None  # of the planned repetitions
    possible_share: float | None  # if every doubtful set was real
    doubtful_sets: int
    recorded_days: int
    active_days: int
    reps: int

    @property
    def is_patchy(self) -> bool:
        """Whether more of the planned days lack data than have it."""
        return self.blank_days > self.judged_days


def plan_days(history: History, wear: Sequence[WearDay]) -> list[PlanDay]:
    """Set each day's work against the plan that the band had at the end of that day."""
    days, waiting = [], history.setups[::-1]
    plan: dict[str, DailyTarget] = {}
    on_other_arm = {
        history.calendar.day_of(one.start_utc)
        for one in history.wrists.sightings
        if one.start_utc is not None and one.set_for == AFFECTED and one.is_moved
    }
    for day, (bouts, doubtful, worn) in enumerate(zip(history.bouts, history.doubtful, wear, strict=True)):
        while waiting and waiting[-1].start_utc < history.calendar.edges[day + 1]:
            plan = waiting.pop().plan
        by_label: dict[str, list[StoredBout]] = defaultdict(list, {label: [] for label in plan})
        for bout in bouts:
            by_label[bout.label].append(bout)
        work = {
            label: _work(own, sum(one.reps for one in doubtful if one.label == label), plan.get(label))
            for label, own in by_label.items()
        }
        days.append(PlanDay(_state(worn, bool(bouts), day in on_other_arm), plan, work, len(doubtful)))
    return days


def adherence(days: Sequence[PlanDay]) -> Adherence:
    """Total the work on those days against their plans."""
    judged = [day for day in days if day.is_judged]
    planned_reps = sum(day.planned_reps for day in judged)
    possible_reps = sum(work.possible_reps for day in judged for work in day.work.values())
    return Adherence(
        judged_days=len(judged),
        met_days=sum(day.counted_sets == day.planned_sets for day in judged),
        blank_days=sum(bool(day.plan) and day.state == "no data" for day in days),
        sets=sum(day.counted_sets for day in judged),
        planned_sets=sum(day.planned_sets for day in judged),
        share=sum(day.counted_reps for day in judged) / planned_reps if planned_reps else None,
        possible_share=possible_reps / planned_reps if planned_reps else None,
        doubtful_sets=sum(day.doubtful_sets for day in days),
        recorded_days=sum(day.state in ("recorded", "not worn") or day.reps > 0 for day in days),
        active_days=sum(day.reps > 0 for day in days),
        reps=sum(day.reps for day in days),
    )


def full_sets(bout: StoredBout, target: DailyTarget | None) -> int:
    """Count the full sets in a logged one. The band joins sets across short breaks, so 30 can be three of 10."""
    return bout.reps // target.reps if target else 1


def _state(wear: WearDay, exercised: bool, was_on_other_arm: bool) -> State:
    if not wear.is_over:
        return "under way" if wear.expected_s or exercised else "not synced"
    if wear.worn_s or exercised:
        return "recorded"
    return "not worn" if wear.logged_s and not was_on_other_arm else "no data"


def _work(bouts: Sequence[StoredBout], doubtful_reps: int, target: DailyTarget | None) -> Work:
    sets = sum(full_sets(bout, target) for bout in bouts if not bout.is_motion)
    if target:
        sets += sum(bout.reps for bout in bouts if bout.is_motion) // target.reps
    return Work(target, sets, sum(bout.reps for bout in bouts), doubtful_reps)
