"""Reports when a person walks, in a recording of any length, and how the sensor was worn meanwhile."""

from dataclasses import dataclass
from typing import get_args

import numpy as np

from ..._io.dataset import Recordings, list_recordings
from ..._io.files import PathLike
from ..._io.recording import Recording
from ..._progress import notes, track
from ..inertial.samples import Flags
from ..inputs import as_recording, check_choice
from .detector import Beacon, confirmed, detect
from .harmonics import angle_deg
from .inputs import prepare, read_template, to_windows
from .mounting import Matrix, Method, to_matrix
from .steps import STEADY_WINDOWS, holds_steps, steady_walking
from .template import NoCycleError
from .windows import RATE_HZ, Windows, to_signal


@dataclass(frozen=True, kw_only=True)
class WalkingBout:
    """One unbroken walk, in seconds on the recording's clock."""

    start_s: float
    end_s: float


@dataclass(frozen=True, kw_only=True)
class WornPeriod:
    """A time with the sensor worn one way, from its first to its last walk that closely matches the template.

    `rotation @ vector` takes a reading to the template's axes. `angle_deg` is the turn from the template, and
    `change_deg` from the period before, if there is one.
    """

    start_s: float
    end_s: float
    rotation: Matrix
    angle_deg: float
    change_deg: float | None


@dataclass(frozen=True, kw_only=True)
class Walking:
    """The walking found in one recording, with times in seconds. `duration_s` leaves out gaps.

    The sensor was put back differently between each two of the `mountings`. `remounting_count` is None if no walk
    matches the template closely, or without correction.
    """

    file: str
    method: Method
    start_s: float
    end_s: float
    duration_s: float
    walking_s: float
    bouts: tuple[WalkingBout, ...]
    mountings: tuple[WornPeriod, ...]
    remounting_count: int | None


def measure_walking(
    recordings: Recordings, *, template: PathLike | Recording, method: Method = "default", correct: bool = True
) -> list[Walking]:
    """Find the bouts of walking in each recording: those like the template, and long, steady ones of any style.

    `template` is about 30 s of the same person's walking, with a sensor on the same limb. Without `correct`, only
    walking like the template's is found, with the sensor worn as it was then.
    """
    check_choice("method", method, get_args(Method))
    listed, example = list_recordings(recordings), read_template(template)
    return [_measure(as_recording(one.source), example, method, correct) for one in track(listed, "Finding walking")]


def _measure(recording: Recording, template: Recording, method: Method, correct: bool) -> Walking:
    """Find the walking in one recording, and give its bouts and mountings in seconds."""
    windows, is_walking, beacons = _find(recording, template, method, correct)
    spans_s = [windows.span_s(first, end) for first, end in windows.runs(is_walking)]
    mountings: list[WornPeriod] = []
    for worn in confirmed(beacons, is_walking):
        first, last = worn.windows[[0, -1]]
        period = WornPeriod(
            start_s=round(windows.span_s(first, first + 1)[0], 3),
            end_s=round(windows.span_s(last, last + 1)[1], 3),
            rotation=to_matrix(worn.rotation),
            angle_deg=float(angle_deg(worn.rotation, np.eye(3))),
            change_deg=float(angle_deg(worn.rotation, np.array(mountings[-1].rotation))) if mountings else None,
        )
        mountings.append(period)
    return Walking(
        file=recording.name,
        method=method,
        start_s=float(recording.t_s.min()),
        end_s=float(recording.t_s.max()),
        duration_s=len(windows.signal.t_s) / RATE_HZ,
        walking_s=round(sum((end_s - start_s for start_s, end_s in spans_s), 0.0), 3),
        bouts=tuple(WalkingBout(start_s=round(start_s, 3), end_s=round(end_s, 3)) for start_s, end_s in spans_s),
        mountings=tuple(mountings),
        remounting_count=len(mountings) - 1 if mountings else None,
    )


def _find(
    recording: Recording, template: Recording, method: Method, correct: bool
) -> tuple[Windows, Flags, list[Beacon]]:
    """Return the recording's windows, which of them are walking, and the beacons that tell how the sensor is worn."""
    if method == "wu":
        from .wu import wu_detect

        windows, learnt = prepare(recording, template, may_use_gyro=False)
        return windows, *wu_detect(windows, learnt, correct)
    try:
        windows, learnt = prepare(recording, template)
    except NoCycleError:
        if not (correct and holds_steps(Windows(to_signal(template, uses_gyro=False)))):
            raise
        notes.warning(
            "%s: only steady walks of %d s or more are found, as the limb moves irregularly in the template %s. "
            "For shorter walks, record a template without gestures.",
            *(recording.name, STEADY_WINDOWS, template.name),
        )
        windows = to_windows(recording, uses_gyro=False)
        return windows, steady_walking(windows), []
    is_walking, beacons = detect(windows, learnt, correct)
    if correct:  # steps show however the sensor is turned, so the uncorrected baseline goes without them
        is_walking |= steady_walking(windows)
    return windows, is_walking, beacons
