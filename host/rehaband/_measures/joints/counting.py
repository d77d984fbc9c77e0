"""Counts a joint's movements. A movement is a stroke out and a stroke back."""

from collections.abc import Sequence
from itertools import pairwise
from math import dist
from typing import NamedTuple

import numpy as np

from ..inertial.samples import Floats, Span
from .arm import Arm, JointMotion

_SMALLEST_DEG = 15.0
_SLOWEST_DPS = 2.0
_TURNING_BACK = 0.25  # of a stroke; less is a hesitation
_LEAST_RETURN = 0.4
_NEARLY_OPPOSITE_DEG = 95.0  # a pointer's path lies on a sphere that is 115 across
_MOVING = 0.1  # of a stroke's top speed
# One joint's movement shows at the other too: a bulging biceps turns its sensor by up to a third of the elbow's angle.
# So a joint must make this share of the forearm's turn, or else be certain by its size alone.
_ELBOW_SHARE, _SHOULDER_SHARE, _CERTAIN_DEG = 0.4, 0.5, 50.0


class JointCount(NamedTuple):
    """A joint's movements in one stretch, and its activity in the method's unit.

    Only the default method gives angles: a range for each movement, and the strokes that had no partner.
    """

    spans: list[Span]
    activity: float
    ranges_deg: Sequence[float] = ()
    one_way_deg: Sequence[float] = ()


def count(arm: Arm) -> tuple[JointCount, JointCount]:
    """Count the elbow's movements and the shoulder's, by the default method."""
    return _count(arm.elbow, arm, _ELBOW_SHARE), _count(arm.shoulder, arm, _SHOULDER_SHARE)


def _count(motion: JointMotion, arm: Arm, least_share: float) -> JointCount:
    speeds = np.linalg.norm(np.gradient(motion.pose_deg, axis=0), axis=1)
    strokes = [_trimmed(span, speeds) for span in pairwise(_turning_points(motion.pose_deg, speeds))]
    firsts, lasts = np.array(strokes, dtype=int).reshape(-1, 2).T
    moves_deg = motion.turn_deg[lasts] - motion.turn_deg[firsts]
    sizes_deg = np.linalg.norm(moves_deg, axis=1)
    strokes = [_main_part(span, motion.pose_deg, speeds) for span in strokes]
    both_deg = arm.forearm_turn_deg
    forearm_deg = np.array([_way_deg(both_deg[first : last + 1]) for first, last in zip(firsts, lasts, strict=True)])
    least_deg = np.clip(least_share * forearm_deg, _SMALLEST_DEG, _CERTAIN_DEG)
    is_one_way = (sizes_deg >= least_deg) & (sizes_deg * arm.rate_hz >= _SLOWEST_DPS * (lasts - firsts))
    spans, ranges_deg = [], []
    for at in _pairs(strokes, motion.pose_deg[lasts] - motion.pose_deg[firsts]):
        is_one_way[at : at + 2] = False
        range_deg = float(np.linalg.norm(moves_deg[at] - moves_deg[at + 1])) / 2  # drift cancels
        if range_deg >= least_deg[at : at + 2].mean():
            spans.append((strokes[at][0], strokes[at + 1][1]))
            ranges_deg.append(range_deg)
    one_way_deg = sizes_deg[is_one_way].tolist()
    return JointCount(spans, 2 * sum(ranges_deg) + sum(one_way_deg), ranges_deg, one_way_deg)


def _way_deg(path_deg: Floats) -> float:
    """Return the angle from a path's start to its end by way of its farthest point.

    That allows for clocks that differ, which make a stroke span the forearm's turning back.
    """
    legs_deg = np.linalg.norm(path_deg - path_deg[0], axis=1) + np.linalg.norm(path_deg - path_deg[-1], axis=1)
    return float(legs_deg.max())


def _turning_points(path_deg: Floats, speeds: Floats) -> list[int]:
    """Return the samples at which strokes begin and end.

    Each is the farthest point from the one before, once the path has come back or gone off elsewhere.
    """
    points = path_deg.tolist()
    turns, farthest, reach = [0], 0, 0.0
    at = 0
    while (at := at + 1) < len(points):
        away = dist(points[at], points[turns[-1]])
        if away > reach:
            farthest, reach = at, away
            continue
        has_come_back = reach - away > max(_TURNING_BACK * reach, _SMALLEST_DEG / 2)
        if has_come_back or dist(points[at], points[farthest]) > max(reach, _SMALLEST_DEG):
            if reach > _NEARLY_OPPOSITE_DEG:
                farthest = _slowest_near(farthest, turns[-1] + 1, speeds)
            turns.append(farthest)
            at, reach = farthest, 0.0
    return [*turns, farthest] if reach > _SMALLEST_DEG / 2 else turns


def _slowest_near(at: int, earliest: int, speeds: Floats) -> int:
    """Return the nearest sample to `at` at which the speed is least, which is where the limb really turns back.

    A limb that turns by over 180 degrees passes its farthest point on the way out, and again on the way back.
    """
    for step in (1, -1):
        while earliest <= at + step < len(speeds) and speeds[at + step] < speeds[at]:
            at += step
    return at


def _trimmed(span: Span, speeds: Floats) -> Span:
    """Return a stroke without the rests at its ends, in which only drift moves the path."""
    first, last = span
    speeds = speeds[first : last + 1]
    moving = np.flatnonzero(speeds >= _MOVING * speeds.max())
    return max(first + int(moving[0]) - 2, first), min(first + int(moving[-1]) + 2, last)


def _main_part(span: Span, path_deg: Floats, speeds: Floats) -> Span:
    """Return the span that gives a stroke's times: without the fidgets before and after it, which may be far away."""
    first, last = span
    move_deg = path_deg[last] - path_deg[first]
    done = (path_deg[first : last + 1] - path_deg[first]) @ move_deg / max(move_deg @ move_deg, 1e-9)
    is_slow = speeds[first : last + 1] < _MOVING * speeds[first : last + 1].max()
    half = int(np.argmax(done >= 0.5))
    before = np.flatnonzero((is_slow & (done < _TURNING_BACK))[:half])
    after = np.flatnonzero((is_slow & (done > 1 - _TURNING_BACK))[half:])
    return first + int(before.max(initial=0)), first + half + int(after.min(initial=last - first - half))


def _pairs(strokes: list[Span], moves: Floats) -> list[int]:
    """Pair strokes out with strokes back, and return the first of each pair.

    It makes as many pairs as it can, and of those the ones that take least time.
    """
    best: list[tuple[int, int]] = [(0, 0), (0, 0)]  # for the strokes before each: pairs, and minus their samples
    for at, (out, back) in enumerate(pairwise(moves)):
        paired = best[at][0] + 1, best[at][1] - (strokes[at + 1][1] - strokes[at][0])
        undone = -(out @ back) >= _LEAST_RETURN * max(out @ out, back @ back)
        best.append(max(best[-1], paired) if undone else best[-1])
    firsts, end = [], len(moves)
    while end > 1:
        if best[end] != best[end - 1]:
            firsts.append(end - 2)
            end -= 1
        end -= 1
    return firsts[::-1]
