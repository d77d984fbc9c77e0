"""Each exercise's own tempo, range and pose, which the band holds a set against."""

from dataclasses import astuple, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

# The gate has a centre for each of these manners of an exercise.
BRISK, SLOW, SLOW_AND_SMALL = MANNERS = range(3)

_SLOW_FROM = 1.4  # of the usual time
_SMALL_UP_TO = 0.5  # of the usual range
# A set may be this much quicker than the quickest repetitions seen: a slow exercise has more room to be hurried.
_FASTEST, _FASTEST_IF_SLOW, _BRISK_FRAMES = 0.85, 0.5, 11
_RANGES = (0.6, 1.3)  # of the smallest and the largest seen
_RANGE_SLACK_DEG = 5
_PITCH_SLACK = 1200  # Q12 of a sine: 17 degrees on the level
_PLAIN_LIFT = 500
_PLAIN_SHARE = 0.75  # of the repetitions that must lift the same way
_BARELY_TURNS_DEG = 15


@dataclass(frozen=True)
class Profile:
    """The arguments of the firmware's Profile, and the usual repetition of a healthy arm: its frames and degrees."""

    fewest_frames: int
    least_degrees: int
    most_degrees: int
    lowest_pitch: int
    highest_pitch: int
    lift: int
    travels: bool
    usual_frames: int
    usual_degrees: int

    def __post_init__(self) -> None:
        if not all(isinstance(value, int) and abs(value) < 1 << 20 for value in astuple(self)):
            raise ValueError("an exercise's limits are not whole numbers")

    def arguments(self) -> tuple[Any, ...]:
        return astuple(self)[:-2]

    def manners(self, repetitions: NDArray[Any]) -> NDArray[np.intp]:
        """Return the manner of each repetition."""
        is_slow = repetitions["moving"] > _SLOW_FROM * self.usual_frames
        is_small = repetitions["degrees"] < _SMALL_UP_TO * self.usual_degrees
        return np.where(is_slow, np.where(is_small, SLOW_AND_SMALL, SLOW), BRISK)

    def widened(self, own: "Profile") -> "Profile":
        """Return limits that take in a wearer's `own` too."""
        return Profile(
            min(self.fewest_frames, own.fewest_frames),
            min(self.least_degrees, own.least_degrees),
            max(self.most_degrees, own.most_degrees),
            min(self.lowest_pitch, own.lowest_pitch),
            max(self.highest_pitch, own.highest_pitch),
            own.lift or self.lift,
            *astuple(self)[-3:],
        )


def fit_profile(repetitions: NDArray[Any], recorded: NDArray[np.bool_]) -> Profile:
    """Fit one exercise's profile to its repetitions: those that were `recorded`, and those of varied copies."""
    real = repetitions[recorded]
    degrees, pitches = (np.percentile(repetitions[name], [2, 98]) for name in ("degrees", "pitch"))
    lift = np.median(real["lift"])
    is_plain = abs(lift) > _PLAIN_LIFT and np.mean(real["lift"] * lift > 0) >= _PLAIN_SHARE
    usual_degrees, quickest = np.median(real["degrees"]), np.percentile(repetitions["moving"], 5)
    return Profile(
        fewest_frames=int(
            _FASTEST * min(quickest, _BRISK_FRAMES) + _FASTEST_IF_SLOW * max(0, quickest - _BRISK_FRAMES)
        ),
        least_degrees=max(0, int(_RANGES[0] * degrees[0]) - _RANGE_SLACK_DEG),
        most_degrees=int(_RANGES[1] * degrees[1]) + _RANGE_SLACK_DEG,
        lowest_pitch=int(pitches[0]) - _PITCH_SLACK,
        highest_pitch=int(pitches[1]) + _PITCH_SLACK,
        lift=int(np.sign(lift)) * bool(is_plain),
        travels=bool(usual_degrees < min(_BARELY_TURNS_DEG, np.median(real["travel_cm"]))),
        usual_frames=int(np.median(real["moving"])),
        usual_degrees=int(usual_degrees),
    )
