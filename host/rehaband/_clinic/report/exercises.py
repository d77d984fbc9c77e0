"""Computes each exercise's repetitions, range and tempo, day by day."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from .history import DailyTarget, History, StoredBout
from .plan import PlanDay
from .trends import ALPHA, Series, Trend, find_trend

_FAMILY_ALPHA = 0.05  # shared among a page's exercises, or a long plan would always show some trend


@dataclass(frozen=True)
class ExerciseFigures:
    """One exercise's daily figures and trends.

    `target` is that of the latest plan. Single motions have no range, and do not count in `sets`.
    """

    label: str
    target: DailyTarget | None
    sets: int
    reps: Series
    range_deg: Series
    rep_s: Series
    range_trend: Trend | None
    tempo_trend: Trend | None

    @property
    def priority(self) -> int:
        """Its rank in the summary, from 0: a fall in range, a rise, a change of tempo, then the rest."""
        if self.range_trend and self.range_trend.is_change:
            return 0 if self.range_trend.verdict == "down" else 1
        return 2 if self.tempo_trend and self.tempo_trend.is_change else 3

    def is_in(self, days: Sequence[PlanDay]) -> bool:
        """Whether it was planned or done on any of those days."""
        return any(self.label in day.work for day in days)


def exercises(history: History, days: Sequence[PlanDay]) -> list[ExerciseFigures]:
    """Compute the figures of every exercise that was planned or done, those of the latest plan first."""
    done: dict[str, dict[int, list[StoredBout]]] = {label: defaultdict(list) for day in days for label in day.work}
    for day, bouts in enumerate(history.bouts):
        for bout in bouts:
            done[bout.label][day].append(bout)
    plan, breaks = days[-1].plan, history.changes("model", "side")
    ranges = {label: _daily_means(own, "range_deg") for label, own in done.items()}
    tempos = {label: _daily_means(own, "rep_s") for label, own in done.items()}
    alpha = min(ALPHA, _FAMILY_ALPHA / max(1, sum(map(bool, [*ranges.values(), *tempos.values()]))))
    return [
        ExerciseFigures(
            label,
            plan.get(label),
            sum(not bout.is_motion for bouts in done[label].values() for bout in bouts),
            {day: sum(bout.reps for bout in bouts) for day, bouts in done[label].items()},
            ranges[label],
            tempos[label],
            find_trend(ranges[label], breaks, alpha),
            find_trend(tempos[label], breaks, alpha),
        )
        for label in sorted(done, key=lambda label: (label not in plan, _natural_sort_key(label), label))
    ]


def mean_of_reps(bouts: Iterable[StoredBout], field: str) -> float | None:
    """Average a field over sets, weighted by their repetitions. A 0 is the band's "not measured", and is left out."""
    pairs = [(bout.reps, value) for bout in bouts if (value := getattr(bout, field))]
    reps = sum(count for count, _ in pairs)
    return sum(count * value for count, value in pairs) / reps if reps else None


def _natural_sort_key(label: str) -> str:
    """Pad the numbers in a label, so that "reach 2" sorts before "reach 10"."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(9), label.casefold())


def _daily_means(days: dict[int, list[StoredBout]], field: str) -> Series:
    return {day: mean for day, bouts in days.items() if (mean := mean_of_reps(bouts, field)) is not None}
