"""Implements `measure_reach`, which finds the reaches in a recording and the figures of each."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal, get_args

import numpy as np

from ..._errors import RehabandError
from ..._io.dataset import Recordings, gather_recordings
from ..._io.recording import Recording
from ..._progress import notes, track
from ..inertial.integration import integral
from ..inertial.samples import Floats, Samples, Span, check_gravity, check_gyro, stretches, without_gyro
from ..inputs import check_choice
from . import doshi
from .ends import Ends, check_ends, spans_by_stretch
from .finding import SHORTEST_M, find_reaches
from .smoothness import sparc
from .velocity import track_wrist

Method = Literal["default", "doshi"]

_LOWEST_RATE_HZ = {"default": 20, "doshi": 10}
_GRAVITY_G = (0.7, 2.5)
_TILT_DEGREES = 10


@dataclass(frozen=True, kw_only=True)
class Reach:
    """One move of the hand, from a stop to the next.

    `distance_m` is in a straight line from end to end. `sparc` is None if the hand hardly moved.

    `path_m` has x, y and z from the start, evenly spaced in time. z is up, and the heading is arbitrary. By Doshi's
    method they are the sensor's own axes.
    """

    start_s: float
    end_s: float
    duration_s: float
    distance_m: float
    path_length_m: float
    peak_speed_mps: float
    sparc: float | None
    path_m: tuple[tuple[float, float, float], ...] = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class Reaches:
    """One recording's reaches, in order."""

    file: str
    method: Method
    reaches: tuple[Reach, ...]


def measure_reach(
    recordings: Recordings,
    *,
    method: Method = "default",
    ends_s: Iterable[tuple[float, float]] | None = None,
) -> list[Reaches]:
    """Find and measure each reach. The default method needs a gyroscope; Doshi's needs a sensor that does not turn.

    For one recording, `ends_s` may give each reach's start and end: times at which the hand had stopped.
    """
    check_choice("method", method, get_args(Method))
    pairs = None if ends_s is None else check_ends(ends_s)
    gathered = gather_recordings(recordings, None)
    if pairs is not None and len(gathered) != 1:
        raise RehabandError(f"Ends belong to one recording, and there are {len(gathered)}. Measure them one by one.")
    return [_measure(recording, method, pairs) for recording in track(gathered, "Measuring reaches")]


def _measure(recording: Recording, method: Method, ends: Ends | None) -> Reaches:
    parts = _stretches(recording, method)
    given = [None] * len(parts) if ends is None else spans_by_stretch(ends, recording, parts)
    by_method = _by_doshi if method == "doshi" else _by_default
    left_out: Counter[str] = Counter()
    wanted = [(samples, spans) for samples, spans in zip(parts, given, strict=True) if spans != []]
    reaches = tuple(reach for samples, spans in wanted for reach in by_method(samples, spans, left_out))
    if left_out:
        reasons = "; ".join(f"{count} {reason}" for reason, count in left_out.most_common())
        notes.warning("%s: moves left out: %s.", recording.name, reasons)
    return Reaches(file=recording.name, method=method, reaches=reaches)


def _stretches(recording: Recording, method: Method) -> list[Samples]:
    name = recording.name
    if method == "doshi":
        recording = without_gyro(recording)
    elif recording.gyro_dps is None or not recording.gyro_dps.any():
        raise RehabandError(
            f"{name} has no gyroscope readings (gx_dps, gy_dps, gz_dps), which reach needs to follow a turning wrist. "
            "Record with one, or give --method doshi if the sensor slid without turning."
        )
    else:
        check_gyro(recording)
    parts = stretches(recording, "reach", _LOWEST_RATE_HZ[method], shortest_s=0.5)
    if not parts:
        raise RehabandError(f"{name} has no half second without a gap. Record for longer.")
    check_gravity(recording, 0 if method == "doshi" else _GRAVITY_G[0], _GRAVITY_G[1])
    return [doshi.resampled(part) for part in parts] if method == "doshi" else parts


def _by_default(samples: Samples, given: list[Span] | None, left_out: Counter[str]) -> Iterator[Reach]:
    motion = track_wrist(samples, given or ())
    for first, last in given or find_reaches(motion, left_out):
        velocity_mps = motion.velocity_mps[first : last + 1]
        yield _reach(samples, first, integral(velocity_mps, samples.rate_hz), velocity_mps)


def _by_doshi(samples: Samples, given: list[Span] | None, left_out: Counter[str]) -> Iterator[Reach]:
    for first, path_m, velocity_mps in doshi.moves(samples, given):
        reach = _reach(samples, first, path_m, velocity_mps)
        turned = doshi.tilt_degrees(samples, first, first + len(path_m)) > _TILT_DEGREES
        if turned and given:
            notes.warning(
                "The tilt changed in the reach from %g s, so Doshi's figures for it are wrong.", reach.start_s
            )
        if turned and not given:
            left_out["without the same tilt at rest before and after, which Doshi's method needs"] += 1
        elif given or np.abs(path_m).max() >= SHORTEST_M:
            yield reach


def _reach(samples: Samples, first: int, path_m: Floats, velocity_mps: Floats) -> Reach:
    start_s, duration_s = samples.start_s + first / samples.rate_hz, (len(path_m) - 1) / samples.rate_hz
    speed_mps = np.linalg.norm(velocity_mps, axis=1)
    length_m = float(np.linalg.norm(np.diff(path_m, axis=0), axis=1).sum())
    return Reach(
        start_s=round(start_s, 4),
        end_s=round(start_s + duration_s, 4),
        duration_s=round(duration_s, 4),
        distance_m=round(float(np.linalg.norm(path_m[-1] - path_m[0])), 4),
        path_length_m=round(length_m, 4),
        peak_speed_mps=round(float(speed_mps.max()), 4),
        sparc=round(sparc(speed_mps, samples.rate_hz), 4) if length_m >= SHORTEST_M else None,
        path_m=tuple((x, y, z) for x, y, z in ((path_m - path_m[0]).round(4) + 0.0).tolist()),
    )
