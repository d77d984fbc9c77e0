"""Finds what a file holds and what is odd about it, in one pass and in bounded memory."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .._progress import track
from .files import PathLike, refuse_overwriting
from .importing import unit_inference
from .importing.columns import WORDS
from .importing.layout import ROLES, Layout
from .importing.reader import Reader
from .importing.units import OURS
from .pieces import FIELDS, Piece, longest_step_s, usual_step_s

_SENSORS = {"accel": "accelerometer", "gyro": "gyroscope", "field": "magnetometer", "pixels": "thermal"}
_BAND_RANGES = {"accel": (8, "g"), "gyro": (2000, "deg/s")}
_SMALLEST_RANGES = {"accel": 1.45, "gyro": 120}  # no sensor saturates below these
_MOST_LISTED = 100
_SHARE_OF_A_LONG_FILE = 0.05  # which opening it has read


@dataclass(frozen=True)
class Gap:
    """A break in a recording, from the last sample before it to the first after it.

    Where the time steps back, it ends before it starts.
    """

    start_s: float
    end_s: float


@dataclass(frozen=True, kw_only=True)
class Inspection:
    """What `inspect_recording` found in a file.

    `rate_hz` is measured between the gaps, of which `gaps` lists the first 100. `units` are the file's own.

    `clipped` counts, for each axis that saturates, the samples at its limit. `gravity_g` is the steady part of the
    acceleration. `start` is the first sample's date and time, where the file tells them.
    """

    files: list[str]
    format: str
    sensors: list[str]
    units: dict[str, str]
    start: str | None
    samples: int
    duration_s: float
    rate_hz: float
    gap_count: int
    missing_s: float
    gaps: list[Gap]
    repeated_times: int
    backward_steps: int
    clipped: dict[str, int]
    gravity_g: float
    has_gravity: bool
    labels: list[str]
    oddities: list[str]
    notes: list[str]


def _with_progress(reader: Reader) -> Iterator[Piece]:
    pieces = reader.pieces()
    if reader.share_read < _SHARE_OF_A_LONG_FILE:
        for percent in track(range(1, 101), f"Reading {Path(reader.name).name}"):
            while reader.share_read < percent / 100 and (piece := next(pieces, None)):
                yield piece
    yield from pieces


class Inspector:
    """Gathers the figures of an Inspection while `pieces` passes a reader's pieces on. Then call `result`."""

    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._step_s = usual_step_s(reader.pieces())
        self._counts: Counter[str] = Counter()
        self._first_s, self._last_s, self._covered_s, self._missing_s = np.inf, -np.inf, 0.0, 0.0
        self._gaps: list[Gap] = []
        self._peaks: dict[tuple[str, int], tuple[float, int, int]] = {}  # value, samples at it, of them in a row
        self._levels: list[tuple[float, int]] = []
        self._turning: float | None = None
        self._labels: dict[str, None] = {}

    def pieces(self) -> Iterator[Piece]:
        before = np.empty(0)
        for piece in _with_progress(self._reader):
            self._time(np.append(before, piece["t_s"]))
            self._values(piece)
            before = piece["t_s"][-1:]
            yield piece

    def _time(self, t_s: unit_inference.Floats) -> None:
        steps = np.diff(t_s)
        is_gap = (steps < 0) | (steps > longest_step_s(self._step_s))
        self._first_s, self._last_s = min(self._first_s, t_s.min()), max(self._last_s, t_s.max())
        self._covered_s += steps[~is_gap].sum()
        self._missing_s += steps[is_gap].clip(0).sum()
        listed = np.flatnonzero(is_gap)[: _MOST_LISTED - len(self._gaps)]
        self._gaps += [Gap(float(t_s[row]), float(t_s[row + 1])) for row in listed]
        uneven = ~is_gap & (np.abs(steps - self._step_s) > 0.4 * self._step_s)
        tests = {"steps": ~is_gap, "gaps": is_gap, "repeated": steps == 0, "backward": steps < 0, "uneven": uneven}
        self._counts.update({name: int(test.sum()) for name, test in tests.items()})

    def _values(self, piece: Piece) -> None:
        count = len(piece["t_s"])
        self._counts["samples"] += count
        self._levels.append((unit_inference.steady_level(piece["accel_g"], self._step_s), count))
        if self._turning is None and "gyro_dps" in piece and len(self._levels) < 10:
            self._turning = unit_inference.turning_scale(piece["accel_g"], piece["gyro_dps"], self._step_s)
        if "labels" in piece and len(self._labels) < _MOST_LISTED:
            self._labels |= dict.fromkeys(piece["labels"])
        for sensor, (limit, _) in _BAND_RANGES.items():
            if (values := piece.get(FIELDS[sensor])) is None:
                continue
            self._counts[f"beyond {sensor}"] += int((np.abs(values) > limit).any(axis=1).sum())
            for role, column in zip(ROLES[sensor], values.T, strict=True):
                for sign in (1, -1):
                    peak, samples, in_a_row = self._peaks.get((role, sign), (_SMALLEST_RANGES[sensor], 0, 0))
                    if (top := float((sign * column).max())) > peak:
                        peak, samples, in_a_row = top, 0, 0
                    at = sign * column == peak
                    self._peaks[role, sign] = peak, samples + int(at.sum()), in_a_row + int((at[1:] & at[:-1]).sum())

    def result(self) -> Inspection:
        reader, counts = self._reader, self._counts
        levels, weights = zip(*self._levels, strict=True)
        gravity_g = float(np.quantile(levels, 0.5, weights=weights, method="inverted_cdf"))
        rate_hz = counts["steps"] / self._covered_s if self._covered_s else 0.0
        clipped: Counter[str] = Counter()
        for (role, _), (_, samples, in_a_row) in self._peaks.items():
            if in_a_row >= 2:  # a free peak is reached once, or twice by chance
                clipped[role] += samples
        units = {WORDS[kind]: unit.name for part in reversed(reader.groups) for kind, unit in part.scales.units.items()}
        return Inspection(
            files=[str(path) for path in reader.paths],
            format=reader.format,
            sensors=[name for sensor, name in _SENSORS.items() if sensor in reader.sensors],
            units={name: units[name] for name in WORDS.values() if name in units},
            start=reader.start,
            samples=counts["samples"],
            duration_s=round(float(self._last_s - self._first_s), 6),
            rate_hz=round(float(rate_hz), 4),
            gap_count=counts["gaps"],
            missing_s=round(float(self._missing_s), 6),
            gaps=self._gaps,
            repeated_times=counts["repeated"],
            backward_steps=counts["backward"],
            clipped=dict(clipped),
            gravity_g=round(gravity_g, 4),
            has_gravity=unit_inference.WEAKEST_GRAVITY_G < gravity_g < unit_inference.STRONGEST_GRAVITY_G,
            labels=[label for label in self._labels if label][:_MOST_LISTED],
            oddities=list(self._oddities(rate_hz)),
            notes=reader.notes_given,
        )

    def _oddities(self, rate_hz: float) -> Iterator[str]:
        counts = self._counts
        if "gyro" not in self._reader.sensors:
            yield "no gyroscope: enough for `measure use` and `measure progress`, not for recognition"
        if rate_hz < 9.5:
            yield "under 10 samples a second: too few for recognition"
        if counts["uneven"] > counts["steps"] / 20:
            yield f"uneven times: {counts['uneven'] / counts['steps']:.0%} of the steps are far from the usual one"
        if counts["repeated"]:
            yield f"samples with the time of the one before: {counts['repeated']}"
        if counts["backward"]:
            yield f"steps backwards in time: {counts['backward']}"
        for sensor, (limit, unit) in _BAND_RANGES.items():
            if beyond := counts[f"beyond {sensor}"]:
                yield f"samples beyond the band's range of {limit} {unit}: {beyond}"
        if self._turning and not unit_inference.fits(self._turning, OURS["gyro"]):
            yield f"the gyroscope gives {1 / self._turning:.2g} times the turning that gravity shows: check its unit"


def inspect_recording(path: PathLike, *, layout: Layout | None = None, plot: PathLike | None = None) -> Inspection:
    """Read a file through and describe it. `plot` names a .png, .svg or .pdf file to draw its samples in."""
    reader = Reader(path, layout)
    inspector = Inspector(reader)
    if plot is None:
        for _ in inspector.pieces():
            pass
        return inspector.result()
    from .overview import Overview

    refuse_overwriting(Path(plot), reader.paths)
    overview = Overview(longest_step_s(usual_step_s(reader.pieces())))
    for piece in inspector.pieces():
        overview.add(piece)
    result = inspector.result()
    overview.draw(f"{Path(path).name}: {result.format}, {result.rate_hz:.4g} Hz", Path(plot))
    return result
