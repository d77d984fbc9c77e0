"""Decides in which minutes the band was worn. The band judges each alone; here its neighbours settle an unclear one."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from .events import Minute

# A wrist can lie still for a while, and the thermal array can face away from the body meanwhile.
_LONGEST_STILL_MINUTES = 30
_LONGEST_COLD_MINUTES = 10
_LONGEST_BUMP_MINUTES = 2
_LONGEST_BUMP_S = 10


def settle_wear(minutes: Sequence[Minute]) -> list[Minute]:
    """Return the minutes of one boot, given in order, with each one's `worn` made true or false."""
    runs = [list(run) for _, run in groupby(minutes, key=lambda minute: bool(minute.worn))]
    worn = [bool(run[0].worn) for run in runs]
    for at in range(1, len(runs) - 1):
        cold = any(minute.worn is False for minute in runs[at])
        worn[at] = worn[at] or len(runs[at]) <= (_LONGEST_COLD_MINUTES if cold else _LONGEST_STILL_MINUTES)
    for at in range(1, len(runs) - 1):  # someone moved the band on its table
        alone = not worn[at - 1] and not worn[at + 1]
        brief = len(runs[at]) <= _LONGEST_BUMP_MINUTES and sum(one.active_s for one in runs[at]) <= _LONGEST_BUMP_S
        if alone and brief and len(runs[at - 1]) > _LONGEST_COLD_MINUTES:
            worn[at] = False
    return [replace(minute, worn=verdict) for run, verdict in zip(runs, worn, strict=True) for minute in run]
