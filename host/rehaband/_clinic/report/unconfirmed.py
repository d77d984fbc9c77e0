"""Totals the records that wait for the therapist to say which arm they came from."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..database.wrists import AFFECTED, OTHER
from .history import History
from .wear import Minutes


@dataclass(frozen=True)
class Unconfirmed:
    """What a period's trends leave out, from both bands. `wrists` are those seen, and `days` have such records."""

    wrists: list[str]
    days: list[int]
    sets: int
    worn_h: float


def find_unconfirmed(history: History, minutes: Iterable[Minutes]) -> Unconfirmed | None:
    """Total the period's unconfirmed sets and worn minutes, or return None if it has none."""
    if not history.wrists.unconfirmed_wrists:
        return None
    sets, doubtful = (
        [utc for arm in (AFFECTED, OTHER) for utc, waits in history.select(table, "start_utc", arm) if waits]
        for table in ("sets", "doubtful_sets")
    )
    worn = np.concatenate([own[own["unconfirmed"] & own["worn"]] for own in minutes])
    days = sorted({history.calendar.day_of(utc) for utc in (*sets, *doubtful, *worn["start_utc"].tolist())})
    if not days:
        return None
    return Unconfirmed(history.wrists.unconfirmed_wrists, days, len(sets), worn["logged_s"].sum() / 3600)
