"""Measures how large an arm's movements are, day by day, with the band's own histograms."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._band.summaries.filters import WristFilters
from .._io.dataset import Recordings, gather_recordings
from .._io.recording import Recording, Side
from .._progress import notes, track
from .acceleration import Stretch, recorded_s, to_stretches
from .histograms import DOSHI, STEADY, averages

_DAY_S = 86_400
_FIRST_WINDOW_S = 6.4  # 5 s, once the filters have settled


@dataclass(frozen=True, kw_only=True)
class ProgressDay:
    """Counts of windows in the 24 hours from `start_s`, which is a multiple of 86,400."""

    start_s: float
    score: float | None
    doshi_score: float | None
    histogram: tuple[int, ...]
    doshi_histogram: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class ProgressPeriod:
    """The mean of the normalised histograms of some recorded days, which are numbered from 1."""

    first_day: int
    last_day: int
    score: float | None
    doshi_score: float | None
    histogram: tuple[float, ...] | None
    doshi_histogram: tuple[float, ...] | None


@dataclass(frozen=True, kw_only=True)
class Progress:
    """Counts of 5 s windows by distance, and their scores from 0 to 100; None, with a note, if no window counted.

    `score` is the steady one, which jerks and tremor do not inflate. Doshi's is the baseline.
    """

    file: str
    duration_s: float
    score: float | None
    doshi_score: float | None
    histogram: tuple[int, ...]
    doshi_histogram: tuple[int, ...]
    days: tuple[ProgressDay, ...]

    @staticmethod
    def averages(results: Iterable["Progress"], days: int = 2) -> list[ProgressPeriod]:
        """Average one arm's results, given in order, over each run of `days` recorded days."""
        daily = [day for result in results for day in result.days]
        steady = averages([day.histogram for day in daily], days)
        doshi = averages([day.doshi_histogram for day in daily], days)
        return [
            ProgressPeriod(
                first_day=first + 1,
                last_day=min(first + days, len(daily)),
                score=STEADY.score(ours or ()),
                doshi_score=DOSHI.score(his or ()),
                histogram=ours,
                doshi_histogram=his,
            )
            for first, ours, his in zip(range(0, len(daily), days), steady, doshi, strict=True)
        ]


def measure_progress(recordings: Recordings, *, side: Side | None = None) -> list[Progress]:
    """Return the distance histograms and scores of each recording, from its acceleration alone."""
    wrists = gather_recordings(recordings, side, wrists_only=True)
    return [_measure(recording) for recording in track(wrists, "Measuring progress")]


def _measure(recording: Recording) -> Progress:
    stretches = to_stretches(recording)
    daily = _count_windows(stretches)
    days = tuple(
        ProgressDay(
            start_s=float(number * _DAY_S),
            score=STEADY.score(steady),
            doshi_score=DOSHI.score(doshi),
            histogram=tuple(steady),
            doshi_histogram=tuple(doshi),
        )
        for number in sorted(daily)
        for steady, doshi in [daily[number].tolist()]
    )
    steady, doshi = np.sum(list(daily.values()), axis=0).tolist()
    _note_missing_scores(recording.name, stretches, days)
    return Progress(
        file=recording.name,
        duration_s=recorded_s(stretches),
        score=STEADY.score(steady),
        doshi_score=DOSHI.score(doshi),
        histogram=tuple(steady),
        doshi_histogram=tuple(doshi),
        days=days,
    )


def _note_missing_scores(name: str, stretches: list[Stretch], days: tuple[ProgressDay, ...]) -> None:
    steady, doshi = (sum(not any(getattr(day, kind)) for day in days) for kind in ("histogram", "doshi_histogram"))
    if not steady and not doshi:
        return
    if all(recorded_s([stretch]) < _FIRST_WINDOW_S for stretch in stretches):
        missing, why = "score", f"that takes {_FIRST_WINDOW_S:g} s without a gap. Record for longer"
    elif steady:
        missing = "steady score"
        why = "in every 5 s the forearm rested, only shook, or pointed steeply up or down, as in walking"
    else:
        missing, why = "score by Doshi's method", "the movement was too gentle for it"
    when = f" on {steady or doshi} of its {len(days)} days" if len(days) > 1 else ""
    notes.warning("%s has no %s%s: %s.", name, missing, when, why)


def _count_windows(stretches: list[Stretch]) -> dict[int, NDArray[np.int64]]:
    """Return two rows for each day's number: the steady histogram, then Doshi's.

    A window belongs to the day on which it ends.
    """
    wrist = WristFilters()
    progress = wrist.progress
    daily: dict[int, NDArray[np.int64]] = {}

    def close(day: int) -> None:
        daily[day] = daily.get(day, 0) + np.array([progress.steady, progress.doshi], np.int64)
        progress.clear()
        wrist.use.clear()  # or its sums would overflow in a long recording

    for stretch in stretches:
        wrist.restart(stretch.is_after_long_gap)
        day = int(stretch.start_s // _DAY_S)
        for t_s, rows, count in stretch.blocks():
            if t_s >= (day + 1) * _DAY_S:
                close(day)
                day += 1
            wrist.add(rows, count)
        close(day)
    return daily
