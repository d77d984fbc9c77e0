"""Measures how much an arm is used in a recording, with the band's own sums."""

from dataclasses import dataclass

import numpy as np

from .._band.kernels import doshi
from .._band.summaries.filters import WristFilters
from .._io.dataset import Recordings, gather_recordings
from .._io.recording import Recording, Side
from .._io.stream import COUNTS_PER_G, RATE_HZ
from .._progress import track
from .acceleration import recorded_s, to_stretches
from .published_gmac import published_gmac


@dataclass(frozen=True, kw_only=True)
class UseMinute:
    """The seconds of one minute that were recorded, in functional use, and active by Doshi's rule."""

    start_s: float
    duration_s: float
    functional_s: float
    doshi_s: float


@dataclass(frozen=True, kw_only=True)
class ArmUse:
    """How much an arm was used in one recording.

    Shares run from 0 to 1, of `duration_s`, which leaves out gaps. `functional_share` is the one to report. It is the
    band's form of GMAC: the time in which the forearm moves and does not hang. The others are baselines.
    """

    file: str
    duration_s: float
    functional_s: float
    functional_share: float
    published_gmac_share: float
    doshi_share: float
    doshi_axis_shares: tuple[float, float, float]
    doshi_activity_count: int
    minutes: tuple[UseMinute, ...]


def measure_use(recordings: Recordings, *, side: Side | None = None) -> list[ArmUse]:
    """Measure arm use in each recording, from its acceleration alone. Only the published GMAC depends on `side`."""
    wrists = gather_recordings(recordings, side, wrists_only=True)
    return [_measure(recording) for recording in track(wrists, "Measuring arm use")]


def _measure(recording: Recording) -> ArmUse:
    stretches = to_stretches(recording)
    wrist = WristFilters()
    use = wrist.use
    minutes: dict[int, list[int]] = {}
    published = 0
    for stretch in stretches:
        published += int(np.count_nonzero(published_gmac(stretch.counts / COUNTS_PER_G)))
        wrist.restart(stretch.is_after_long_gap)
        for t_s, rows, count in stretch.blocks():
            functional, active = use.functional, use.sums[doshi.ACTIVE]
            wrist.add(rows, count)
            sums = minutes.setdefault(int(t_s // 60), [0, 0, 0])
            sums[0] += count
            sums[1] += use.functional - functional
            sums[2] += use.sums[doshi.ACTIVE] - active
    duration_s = recorded_s(stretches)
    samples = round(duration_s * RATE_HZ)
    return ArmUse(
        file=recording.name,
        duration_s=duration_s,
        functional_s=use.functional / RATE_HZ,
        functional_share=use.functional / samples,
        published_gmac_share=published / samples,
        doshi_share=use.sums[doshi.ACTIVE] / samples,
        doshi_axis_shares=(use.sums[0] / samples, use.sums[1] / samples, use.sums[2] / samples),
        doshi_activity_count=use.sums[doshi.BURSTS],
        minutes=tuple(
            UseMinute(start_s=60.0 * at, duration_s=n / RATE_HZ, functional_s=used / RATE_HZ, doshi_s=active / RATE_HZ)
            for at, (n, used, active) in sorted(minutes.items())
        ),
    )
