"""Getting ready for a set, and clearing up after it: a few unrelated moves of the hand."""

import numpy as np

from ..body.skeleton import Array, Skeleton
from .timing import Stroke
from .weakness import Weakness

_NEARBY_M = np.array([[-0.4, 0.15, 0.15], [0.1, 0.45, 0.65]])  # the corners of a box, for a person of size 1
_ELBOW_TOWARDS = (-0.5, -0.2, -1.0)
_PRONATION = np.radians([-30, 80])
_LEAN = np.radians([0, 12])
_MOVES = (2, 4)
_MOVE_S, _PAUSE_S = (0.8, 1.6), (0.1, 1.2)
_SETTLING_S = (1.0, 4.0)  # between these moves and the set


def get_ready(
    skeleton: Skeleton, start: Array, from_s: float, weakness: Weakness, random: np.random.Generator
) -> tuple[Array, list[Stroke], float]:
    """The joints to begin with, the strokes that lead from there to `start`, and the time to begin the set."""
    first, *others = _places(skeleton, start, weakness, random)
    strokes = _visit([*others, start], from_s, weakness, random)
    return first, strokes, strokes[-1].to_s + random.uniform(*_SETTLING_S)


def clear_up(
    skeleton: Skeleton, start: Array, from_s: float, weakness: Weakness, random: np.random.Generator
) -> list[Stroke]:
    """The strokes that follow a set, which ended at `from_s` with the joints at `start`."""
    return _visit(_places(skeleton, start, weakness, random), from_s + random.uniform(*_SETTLING_S), weakness, random)


def _places(skeleton: Skeleton, start: Array, weakness: Weakness, random: np.random.Generator) -> list[Array]:
    places = []
    for _ in range(random.integers(*_MOVES, endpoint=True)):
        wrist_m = skeleton.size * random.uniform(*_NEARBY_M)
        joints = skeleton.reaching(wrist_m, _ELBOW_TOWARDS, random.uniform(*_PRONATION), random.uniform(*_LEAN))
        places.append(start + weakness.range_share * (joints - start))
    return places


def _visit(places: list[Array], from_s: float, weakness: Weakness, random: np.random.Generator) -> list[Stroke]:
    strokes = []
    for joints in places:
        strokes.append(Stroke(from_s, from_s + random.uniform(*_MOVE_S) / weakness.speed_share, joints))
        from_s = strokes[-1].to_s + random.uniform(*_PAUSE_S)
    return strokes
