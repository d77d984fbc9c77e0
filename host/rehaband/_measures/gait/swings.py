"""Finds swings, and the stances between them. A swing is a peak of speed over the ground, however the sensor sits."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d
from scipy.signal import find_peaks

from ..inertial.attitude import UP
from ..inertial.samples import Floats, Indices
from .drift import true_velocity
from .leg import LEAST_UNREST, Leg, horizontal_length

LONGEST_STRIDE_S = 5.0

_SHORTEST_STRIDE_S = 0.45
_SLOWEST_SWING_MPS = 0.25
_REACH_S = 1.5  # how far from a swing's peak its stances may lie
_MARGIN_S = 0.1


@dataclass(frozen=True, eq=False)
class Swings:
    """A run of swings: for each, the samples of the stance before it, of its peak and of the stance after it."""

    leg: Leg
    rough_speed_mps: Floats
    before: Indices
    peak: Indices
    after: Indices

    def least_in_stance(self, values: Floats) -> Floats:
        """Return, for each sample, the least of the `values` near it with no swing in between."""
        parts = np.split(values, self.peak)
        return np.concatenate([minimum_filter1d(part, 2 * self.leg.count(1.0) + 1) for part in parts])

    @cached_property
    def calm(self) -> Floats:
        """How still each sample is: 1 at the stillest moment of its stance, and less around it."""
        return self.least_in_stance(self.leg.unrest) / self.leg.unrest

    @cached_property
    def stance_precision(self) -> Floats:
        """The inverse variance, in (s/m)^2, of a sample's zero velocity at the stillest moment of its stance.

        A tenth of a second there gives the velocity to 1 cm/s, or less well if even that moment is restless.
        """
        variance = 0.01**2 + np.square(0.05 * (self.calm * self.leg.unrest - LEAST_UNREST))
        return np.asarray(1 / variance / (0.1 * self.leg.rate_hz))

    def weights(self, sharpness: int) -> Floats:
        """Return each sample's weight as a zero-velocity update. `sharpness` narrows it to the stillest moment.

        A stance must be slow as well as calm, since the middle of a gentle swing may be just as calm.
        """
        speed_mps = self.rough_speed_mps
        top_mps = np.interp(np.arange(len(speed_mps)), self.peak, speed_mps[self.peak])
        slow = speed_mps < self.least_in_stance(speed_mps) + 0.25 * top_mps
        return np.asarray(self.stance_precision * self.calm**sharpness * (slow & (self.calm > 0.5)))

    @cached_property
    def upright(self) -> Floats:
        """On the world's axes, the sensor's direction that points up in stance. On a shank it lies along the bone."""
        up = np.mean(UP @ self.leg.to_world[np.union1d(self.before, self.after)], axis=0)
        return np.asarray(self.leg.to_world @ (up / np.linalg.norm(up)))

    def moves_m(self, position_m: Floats) -> Floats:
        """Return each swing's displacement in metres, from the stance before it to the one after."""
        return position_m[self.after] - position_m[self.before]


def runs_of_swings(leg: Leg) -> Iterator[Swings]:
    """Yield each run of two or more swings with no long stop between them."""
    speed_mps = _rough_speed(leg)
    spacing, window = leg.count(_SHORTEST_STRIDE_S), leg.count(4.0)
    peaks = find_peaks(speed_mps, prominence=_SLOWEST_SWING_MPS, distance=spacing, wlen=window)[0]
    # A knee that gives or snaps back moves a shank in stance too, but far more slowly than the swings around it.
    peaks = peaks[speed_mps[peaks] > 0.25 * maximum_filter1d(speed_mps, 2 * leg.count(1.0) + 1)[peaks]]
    rows = np.array(list(_whole_swings(leg, peaks)), dtype=np.intp).reshape(-1, 3)
    margin = leg.count(_MARGIN_S)
    for run in np.split(rows, np.flatnonzero(np.diff(rows[:, 1]) > leg.count(LONGEST_STRIDE_S)) + 1):
        if len(run) > 1:
            first, end = max(run[0, 0] - 2 * margin, 0), run[-1, 2] + 2 * margin + 1
            yield Swings(leg.between(first, end), speed_mps[first:end].copy(), *(run - first).T)


def _rough_speed(leg: Leg) -> Floats:
    """Return a first estimate of the speed over the ground, in m/s.

    It takes the calmest moments for rest, and then, twice over, only those of them that turn out slow.
    """
    calm = minimum_filter1d(leg.unrest, 2 * leg.count(0.75) + 1) / leg.unrest
    speed_mps = np.zeros(len(leg))
    for _ in range(3):
        weights = 2000 / leg.rate_hz * calm**6 / np.square(1 + np.square(speed_mps / 0.2))
        speed_mps = horizontal_length(true_velocity(leg, weights))
    return leg.smoothed(speed_mps, 0.05)


def _whole_swings(leg: Leg, peaks: Indices) -> Iterator[tuple[int, int, int]]:
    reach, margin, unrest = leg.count(_REACH_S), leg.count(_MARGIN_S), leg.unrest
    for (previous, peak), (_, following) in pairwise(pairwise([0, *peaks.tolist(), len(leg)])):
        first, end = max(previous, peak - reach), min(following, peak + reach)
        before, after = first + int(unrest[first:peak].argmin()), peak + 1 + int(unrest[peak + 1 : end].argmin())
        # At either end of the recording, the calmest moment on record need not be a stance.
        cut_before = first == 0 and not _is_stance(unrest[before], unrest[after], before >= margin)
        cut_after = end == len(leg) and not _is_stance(unrest[after], unrest[before], after < end - margin)
        if not (cut_before or cut_after):
            yield before, peak, after


def _is_stance(unrest: float, other_unrest: float, clear_of_edge: bool) -> bool:
    return unrest < 2 * other_unrest if clear_of_edge else unrest < min(other_unrest, 3 * LEAST_UNREST)
