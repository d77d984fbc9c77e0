"""Each exercise's repetitions, range and tempo, day by day."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from .history import Bout, History, Target
from .plan import PlanDay
from .trends import CHANCE, Series, Trend, find_trend

_CHANCE_OF_ANY = 0.05  # shared among a page's exercises, or a long plan would always show some trend


@dataclass(frozen=True)
class Exercise:
    """`target` is that of the latest plan. Single motions have no range, and do not count in `sets`."""

    label: str
    target: Target | None
    sets: int
    reps: Series
    range_deg: Series
    rep_s: Series
    range_trend: Trend | None
    tempo_trend: Trend | None

    @property
    def prominence(self) -> int:
        """0 for what a therapist should see first."""
        if self.range_trend and self.range_trend.is_claimed:
            return 0 if self.range_trend.verdict == "down" else 1
        return 2 if self.tempo_trend and self.tempo_trend.is_claimed else 3

    def is_in(self, days: Sequence[PlanDay]) -> bool:
        return any(self.label in day.work for day in days)


def exercises(history: History, days: Sequence[PlanDay]) -> list[Exercise]:
    """Those of the latest plan first."""
    done: dict[str, dict[int, list[Bout]]] = {label: defaultdict(list) for day in days for label in day.work}
    for day, bouts in enumerate(history.bouts):
        for bout in bouts:
            done[bout.label][day].append(bout)
    plan, breaks = days[-1].plan, history.changes("model", "side")
    ranges = {label: _daily_means(own, "range_deg") for label, own in done.items()}
    tempos = {label: _daily_means(own, "rep_s") for label, own in done.items()}
    chance = min(CHANCE, _CHANCE_OF_ANY / max(1, sum(map(bool, [*ranges.values(), *tempos.values()]))))
    return [
        Exercise(
            label,
            plan.get(label),
            sum(not bout.is_motion for bouts in done[label].values() for bout in bouts),
            {day: sum(bout.reps for bout in bouts) for day, bouts in done[label].items()},
            ranges[label],
            tempos[label],
            find_trend(ranges[label], breaks, chance),
            find_trend(tempos[label], breaks, chance),
        )
        for label in sorted(done, key=lambda label: (label not in plan, _natural(label), label))
    ]


def mean_of_reps(bouts: Iterable[Bout], field: str) -> float | None:
    """Each repetition weighs the same. The band logs 0 for what it could not measure."""
    pairs = [(bout.reps, value) for bout in bouts if (value := getattr(bout, field))]
    reps = sum(count for count, _ in pairs)
    return sum(count * value for count, value in pairs) / reps if reps else None


def _natural(label: str) -> str:
    """So that "reach 2" comes before "reach 10"."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(9), label.casefold())


def _daily_means(days: dict[int, list[Bout]], field: str) -> Series:
    return {day: mean for day, bouts in days.items() if (mean := mean_of_reps(bouts, field)) is not None}
