"""When a person walks, in a recording of any length, and how the sensor was worn meanwhile."""

from dataclasses import dataclass
from typing import get_args

import numpy as np

from ..._io.dataset import Recordings, list_recordings
from ..._io.files import PathLike
from ..._io.recording import Recording
from ..._progress import track
from ..inputs import as_recording, check_choice
from .detector import confirmed, detect, runs
from .harmonics import angle_deg
from .inputs import prepare, read_template
from .mounting import Matrix, Method, to_matrix
from .windows import RATE_HZ


@dataclass(frozen=True, kw_only=True)
class WalkingBout:
    start_s: float
    end_s: float


@dataclass(frozen=True, kw_only=True)
class WornPeriod:
    """From the first to the last sure walking with the sensor worn one way. `rotation` is as a Mounting's.

    `angle_deg` is from the template, and `change_deg` from the period before, if there is one.
    """

    start_s: float
    end_s: float
    rotation: Matrix
    angle_deg: float
    change_deg: float | None


@dataclass(frozen=True, kw_only=True)
class Walking:
    """`duration_s` leaves out gaps. The sensor was put back differently between each two of the `mountings`.

    `remounting_count` is None where nothing tells: with no walking, or no correction.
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
    """Walking in each recording. `template` is about 30 s of the same person's walking, with a sensor on the same limb.

    Without `correct`, the sensor is taken to be worn as in the template throughout.
    """
    check_choice("method", method, get_args(Method))
    listed, example = list_recordings(recordings), read_template(template)
    return [_measure(as_recording(one.source), example, method, correct) for one in track(listed, "Finding walking")]


def _measure(recording: Recording, template: Recording, method: Method, correct: bool) -> Walking:
    windows, learnt = prepare(recording, template, may_use_gyro=method != "wu")
    if method == "wu":
        from .wu import wu_detect

        is_walking, beacons = wu_detect(windows, learnt, correct)
    else:
        is_walking, beacons = detect(windows, learnt, correct)
    spans_s = [windows.span_s(first, end) for first, end in runs(windows, is_walking)]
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
