"""Lists the sets that the band was unsure of. They are in no figure of what was done."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime

from ..database.days import local_time
from .history import DoubtfulSet, History

_MOST_LISTED = 20


@dataclass(frozen=True)
class DoubtfulSets:
    """The affected arm's doubtful sets: how many had each reason, and the `latest`, newest first, with local times."""

    count: int
    reasons: dict[str, int]
    latest: list[tuple[datetime, DoubtfulSet]]


def list_doubtful(history: History) -> DoubtfulSets:
    sets = [one for day in history.doubtful for one in day]
    latest = [(local_time(one.start_utc, history.patient.zone), one) for one in sets[::-1][:_MOST_LISTED]]
    return DoubtfulSets(len(sets), dict(Counter(one.reason for one in sets).most_common()), latest)
