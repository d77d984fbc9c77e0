"""When each repetition happens, how large it is, and how its strokes break into surges."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..body.people import minimum_jerk
from ..body.sensors import RATE_HZ
from ..body.skeleton import Array
from .weakness import Weakness

STILL_S = 3.0  # before and after a set
START, TOP, RELEASE, END = range(4)  # the moments of a repetition; it is held from its top to its release

_SURGE_SCATTER = 0.2  # of their speeds, and of their lengths
_NEXT_SURGE_AT = (0.62, 0.95)  # of the one before: between them the speed falls by a quarter, or nearly to nothing
_BRIEF_SURGE_S = 0.6  # where they would be briefer they overlap more, since a weak arm has no force for sharp jerks
_TENSING_S = 0.25


@dataclass(frozen=True, eq=False)
class Schedule:
    """A row a repetition: its four moments in seconds, and its range as a share of the healthy one."""

    moments_s: Array
    range_shares: Array

    def effort(self, t_s: Array) -> Array:
        """1 during a repetition and 0 at rest, with smooth changes."""
        is_working = np.searchsorted(self.moments_s[:, [START, END]].ravel(), t_s) % 2
        return np.asarray(gaussian_filter1d(is_working.astype(float), _TENSING_S * RATE_HZ))


@dataclass(frozen=True, eq=False)
class Stroke:
    """A move to a goal, such as the joints of a posture. At half way it is `detour` from the straight way."""

    from_s: float
    to_s: float
    goal: Array
    detour: Array | float = 0.0


def clock(end_s: float) -> Array:
    """The times of a recording's samples, if its movement ends at `end_s`."""
    return np.arange(round((end_s + STILL_S) * RATE_HZ) + 1) / RATE_HZ


def make_schedule(
    strokes_s: Array,
    weakness: Weakness,
    random: np.random.Generator,
    start_s: float = STILL_S,
    hold_scatter: float | None = None,
) -> Schedule:
    """`strokes_s` has a row a repetition: the seconds that a healthy arm takes out, and back.

    Holds scatter as all else does, unless `hold_scatter` is given.
    """
    count = len(strokes_s)
    strength = 1 - weakness.fatigue * np.linspace(0, 1, count)
    draws = np.clip(random.normal(size=(5, count)), -2, 2)
    size, out, hold, back, rest = 1 + weakness.scatter * draws
    if hold_scatter is not None:
        hold = 1 + hold_scatter * draws[2]
    out_s, back_s = strokes_s.T * [out, back] / (weakness.speed_share * strength)
    waits_s = np.append(start_s, weakness.rest_s * rest[1:])
    lengths_s = np.column_stack([waits_s, out_s, weakness.hold_s * hold, back_s])
    return Schedule(np.cumsum(lengths_s).reshape(count, 4), weakness.range_share * strength * size)


def surging(t_s: Array, from_s: float, to_s: float, surges: tuple[int, int], random: np.random.Generator) -> Array:
    """The share of a stroke that is done at each time: a sum of minimum-jerk surges, which overlap and differ."""
    count = int(random.integers(*surges, endpoint=True))
    speeds, lengths = random.lognormal(0, _SURGE_SCATTER, (2, count))
    room = ((to_s - from_s) / _BRIEF_SURGE_S - 1) / max(count - 1, 1)
    next_at = random.uniform(_NEXT_SURGE_AT[0], np.clip(room, *_NEXT_SURGE_AT), count)
    sizes, onsets = speeds * lengths, np.append(0, np.cumsum(lengths * next_at)[:-1])
    first, last = np.searchsorted(t_s, [from_s, to_s])
    own_time = (t_s[first:last, None] - from_s) / (to_s - from_s) * np.max(onsets + lengths)
    during = minimum_jerk((own_time - onsets) / lengths) @ sizes / sizes.sum()
    return np.concatenate([np.zeros(first), during, np.ones(len(t_s) - last)])
