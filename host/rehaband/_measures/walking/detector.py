"""Finds walking like the template's in Wu's two layers: close matches give the mounting, which gives the rest."""

from dataclasses import dataclass

import numpy as np

from ..inertial.samples import Flags, Floats, Indices
from .harmonics import Cycles, angle_deg, nearest_rotation
from .template import Template
from .windows import FEWEST_WINDOWS, Windows

SAME_MOUNTING_DEG = 30
SURE_LIKENESS = 0.85
BEACON_WINDOWS = 5
_FAIR_LIKENESS, _CLOSE_LIKENESS = 0.6, 0.9
_CLOSE_SHARE, _SECOND_CLOSE_SHARE = 0.25, 0.4
_SPAN_WINDOWS = 60
_LONGEST_BREAK_WINDOWS = 10


@dataclass(frozen=True, eq=False)
class Beacon:
    """A run of windows that closely match the template, and the rotation that takes them to its axes."""

    windows: Indices
    rotation: Floats


def detect(windows: Windows, template: Template, corrects: bool) -> tuple[Flags, list[Beacon]]:
    """Flag the windows that are walking like the template's, and return the beacons too.

    Without `corrects`, the sensor is taken to be worn as in the template, and there are no beacons.
    """
    cycles = template.cycles_in(windows)
    is_walking, beacons = _search(windows, template, cycles, corrects, _CLOSE_SHARE)
    rotations, is_known = np.tile(np.eye(3), (len(windows), 1, 1)), np.full(len(windows), not corrects)
    for mounting in confirmed(beacons, is_walking):
        worn = slice(mounting.windows[0], mounting.windows[-1] + 1)
        rotations[worn], is_known[worn] = mounting.rotation, True
    if not (is_known & is_walking).any():
        return is_walking, beacons
    # Nobody walks all day as in the template, so the walking that was found is the template for a second search.
    todays = template.relearnt(cycles.turned(rotations)[is_known & is_walking])
    is_more, more = _search(windows, todays, cycles, corrects, _SECOND_CLOSE_SHARE)
    return is_walking | is_more, more or beacons


def confirmed(beacons: list[Beacon], is_walking: Flags) -> list[Beacon]:
    """Return one merged beacon for each mounting in turn, leaving out the beacons that were not walking."""
    return _merged([beacon for beacon in beacons if is_walking[beacon.windows].any()])


def _search(
    windows: Windows, template: Template, cycles: Cycles, corrects: bool, close_share: float
) -> tuple[Flags, list[Beacon]]:
    """Find the beacons, and then the walking, scoring each window under the mountings before and after it."""
    beacons = _beacons(windows, template, cycles) if corrects else []
    mountings = _merged(beacons)
    likeness = np.zeros(len(windows)) if corrects else template.likeness(cycles)
    # Nothing tells when, between two walks, the sensor was put back. So both mountings are tried there.
    firsts = [0, *(one.windows[-1] + 1 for one in mountings)]
    ends = [*(one.windows[0] for one in mountings), len(windows)][1:]
    for mounting, first, end in zip(mountings, firsts, ends, strict=False):
        tried = template.likeness(cycles[first:end].turned(mounting.rotation))
        likeness[first:end] = np.maximum(likeness[first:end], tried)
    return _walking(windows, likeness, template.is_moving(cycles), close_share), beacons


def _merged(beacons: list[Beacon]) -> list[Beacon]:
    """Join consecutive beacons whose rotations agree within 30 degrees."""
    groups: list[list[Beacon]] = []
    sums: list[Floats] = []
    for beacon in beacons:
        if not groups or angle_deg(nearest_rotation(sums[-1]), beacon.rotation) > SAME_MOUNTING_DEG:
            groups.append([])
            sums.append(np.zeros((3, 3)))
        groups[-1].append(beacon)
        sums[-1] += len(beacon.windows) * beacon.rotation
    return [
        Beacon(np.concatenate([one.windows for one in group]), nearest_rotation(total))
        for group, total in zip(groups, sums, strict=True)
    ]


def _beacons(windows: Windows, template: Template, cycles: Cycles) -> list[Beacon]:
    """Find the runs of five or more windows that closely match the template under about the same rotation."""
    rotations, likeness = template.turned_to_fit(cycles, SURE_LIKENESS)
    is_sure = likeness >= SURE_LIKENESS
    is_sure[1:] &= ~is_sure[:-1] | (angle_deg(rotations[1:], rotations[:-1]) < SAME_MOUNTING_DEG)
    return [
        Beacon(np.arange(first, end), nearest_rotation(rotations[first:end].sum(axis=0)))
        for first, end in windows.runs(is_sure, BEACON_WINDOWS)
    ]


def _walking(windows: Windows, likeness: Floats, is_moving: Flags, close_share: float) -> Flags:
    """Flag the runs of fair likeness in which `close_share` of the windows match closely, as stairs seldom do."""
    is_like = likeness >= _FAIR_LIKENESS
    for first, end in windows.runs(~is_like):
        # A turn or a gesture does not end a walk, but a stop does.
        is_within = first > 0 and end < len(windows) and windows.stretch[first - 1] == windows.stretch[end]
        is_like[first:end] = is_within and end - first <= _LONGEST_BREAK_WINDOWS and is_moving[first:end].all()
    is_walking = np.zeros(len(windows), bool)
    for first, end in windows.runs(is_like):
        span = np.ones(min(_SPAN_WINDOWS, end - first))
        close = np.convolve(likeness[first:end] >= _CLOSE_LIKENESS, span, "valid")
        is_walking[first:end] = np.convolve(close >= max(FEWEST_WINDOWS, close_share * len(span)), span) > 0
    # A window fits only once most of it is walking, so a walk is a little longer than its windows' middles.
    widened = is_walking.copy()
    is_joined = np.diff(windows.stretch) == 0
    widened[1:] |= is_walking[:-1] & is_joined & is_moving[1:]
    widened[:-1] |= is_walking[1:] & is_joined & is_moving[:-1]
    return widened
