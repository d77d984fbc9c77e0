"""Computes how much each arm is used, and how large its movements are."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from ..._measures.histograms import DOSHI, STEADY, Scale, average
from ..database.wrists import AFFECTED
from .history import History
from .trends import Series, Trend, find_trend
from .wear import Minutes, WearDay, wear_from_minutes

_LEAST_WINDOWS = 12  # of 5 s each: a minute of movement
_LEAST_PAIRED_MINUTES = 60
_WEAR_ALPHA = 0.2  # lenient: a doubt about the hours of wear is enough to ask for more evidence


@dataclass(frozen=True)
class UseFigures:
    """An arm's use day by day, in minutes for each hour worn, and its trend."""

    daily: Series
    trend: Trend


@dataclass(frozen=True)
class MovementScores:
    """An arm's progress score day by day, from 0 to 100, and its trend.

    `before` and `after` are the mean histograms of distance, as shares, of the trend's first and last days.
    """

    daily: Series
    trend: Trend
    before: Sequence[float]
    after: Sequence[float]


@dataclass(frozen=True)
class ArmFigures:
    """One arm's wear, use and two progress scores. `worn_h` is the mean of the finished days with data.

    Use and the scores rest on `confirmed_wear`, which leaves out the minutes whose arm is unconfirmed.
    """

    name: str
    wear: list[WearDay]
    confirmed_wear: list[WearDay]
    worn_h: float | None
    use: UseFigures | None
    steady: MovementScores | None
    doshi: MovementScores | None


def assess_arm(history: History, name: str, minutes: Minutes) -> ArmFigures:
    """Compute the figures of the arm called `name`, which is AFFECTED or OTHER."""
    all_wear = wear_from_minutes(history, name, minutes)
    wear = wear_from_minutes(history, name, minutes[~minutes["unconfirmed"]])
    breaks = history.changes("side") if name == AFFECTED else []
    use = {day: 60 * one.use_s / one.worn_s for day, one in enumerate(wear) if one.worn_s}
    steady, doshi = (
        _movement_scores(_histograms(history, name, column, scale), scale, wear, breaks)
        for column, scale in (("steady", STEADY), ("doshi", DOSHI))
    )
    trend = _use_trend(use, wear, breaks)
    figures = UseFigures(use, trend) if trend else None
    return ArmFigures(name, all_wear, wear, mean_wear_h(all_wear), figures, steady, doshi)


def mean_wear_h(wear: Sequence[WearDay]) -> float | None:
    """The mean hours worn on finished days with data, or None if there are none."""
    hours = [day.worn_s / 3600 for day in wear if day.is_over and day.logged_s]
    return fmean(hours) if hours else None


def use_ratio(affected: Minutes, other: Minutes, start_utc: float) -> float | None:
    """Divide the affected arm's use by the other's, over the minutes since `start_utc` when both bands were worn."""
    worn = [arm[arm["worn"] & ~arm["unconfirmed"] & (arm["start_utc"] >= start_utc)] for arm in (affected, other)]
    both, *rows = np.intersect1d(worn[0]["start_utc"] // 60, worn[1]["start_utc"] // 60, return_indices=True)
    if len(both) < _LEAST_PAIRED_MINUTES:
        return None
    ours, theirs = (arm["use_s"][at].sum() / arm["logged_s"][at].sum() for arm, at in zip(worn, rows, strict=True))
    return float(ours / theirs) if theirs else None


def _trend_when_worn(series: Series, wear: Sequence[WearDay], breaks: Sequence[int]) -> Trend | None:
    """Find the trend over the days with enough wear. If there are none, give the plain mean and no verdict."""
    if comparable := {day: value for day, value in series.items() if wear[day].is_comparable}:
        return find_trend(comparable, breaks)
    if not series:
        return None
    mean = fmean(series.values())
    return Trend("early", list(series), list(series), mean, mean)


def _use_trend(use: Series, wear: Sequence[WearDay], breaks: Sequence[int]) -> Trend | None:
    """Find the trend of arm use, unless a change in wear time could explain it.

    Nights without the band raise use an hour, and longer wear raises use a day. A real change raises both.
    """
    trend = _trend_when_worn(use, wear, breaks)
    if not trend or not trend.is_change:
        return trend
    days = [day for day in use if wear[day].is_comparable]
    hours = find_trend({day: wear[day].worn_s for day in days}, breaks, _WEAR_ALPHA)
    daily = find_trend({day: wear[day].use_s for day in days}, breaks)
    if hours and daily and hours.is_change and daily.verdict != trend.verdict:
        return replace(trend, verdict="wear")
    return trend


def _histograms(history: History, arm: str, column: str, scale: Scale) -> dict[int, list[int]]:
    """Add up the hourly histograms of each day, and keep the days with enough movement."""
    totals = np.zeros((len(history.calendar), len(scale.points)), int)
    for utc, text, is_unconfirmed in history.select("hours", f"start_utc, {column}", arm, length_s=3600):
        if not is_unconfirmed and len(counts := json.loads(text)) == len(scale.points):
            totals[history.calendar.day_of(utc)] += counts
    return {day: counts for day, counts in enumerate(totals.tolist()) if sum(counts) >= _LEAST_WINDOWS}


def _movement_scores(
    histograms: dict[int, list[int]], scale: Scale, wear: Sequence[WearDay], breaks: Sequence[int]
) -> MovementScores | None:
    scores = {day: scale.score(counts) or 0.0 for day, counts in histograms.items()}
    if not (trend := _trend_when_worn(scores, wear, breaks)):
        return None
    before, after = (average([histograms[day] for day in end]) or () for end in (trend.first, trend.last))
    return MovementScores(scores, trend, before, after)
