"""A simulated set, with what truly happened in it."""

from dataclasses import dataclass

import numpy as np

from ..._io.recording import Recording
from ..body.sensors import RATE_HZ
from ..body.skeleton import Array, Placement
from .rotations import angle_between
from .timing import END, START


@dataclass(frozen=True, eq=False)
class WeakSet:
    """Each array has a value a repetition. Times are on the recording's `t_s`.

    A repetition is held from its top to its release. Its range is the band's largest turn from where it started,
    and its travel the band's largest distance from there. Both leave out sway and tremor.
    """

    recording: Recording
    starts_s: Array
    tops_s: Array
    releases_s: Array
    ends_s: Array
    ranges_deg: Array
    travels_cm: Array

    @property
    def repetitions(self) -> int:
        return len(self.starts_s)

    @property
    def held_s(self) -> float:
        """The holds of all repetitions together."""
        return float(np.sum(self.releases_s - self.tops_s))

    @property
    def range_deg(self) -> float:
        """The mean of the repetitions."""
        return float(self.ranges_deg.mean())

    @property
    def travel_cm(self) -> float:
        """The mean of the repetitions."""
        return float(self.travels_cm.mean())


def with_truth(recording: Recording, moments_s: Array, band: Placement) -> WeakSet:
    """Measure each repetition on the band's path, as it is without sway and tremor."""
    ranges, travels_m = [], []
    for first, last in np.round(moments_s[:, [START, END]] * RATE_HZ).astype(int):
        ranges.append(angle_between(band.attitude[first], band.attitude[first:last]).max())
        travels_m.append(np.linalg.norm(band.position_m[first:last] - band.position_m[first], axis=1).max())
    starts_s, tops_s, releases_s, ends_s = moments_s.T
    return WeakSet(recording, starts_s, tops_s, releases_s, ends_s, np.degrees(ranges), 100 * np.array(travels_m))
