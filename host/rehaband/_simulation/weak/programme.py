"""Five exercises of a home programme after stroke, as postures of the seated body."""

from dataclasses import dataclass, field

import numpy as np

from ..body.lui import TABLE_HEIGHT_M
from ..body.skeleton import Array, Skeleton


@dataclass(frozen=True)
class Dose:
    """How a healthy person does an exercise. A stroke is the way out, or the way back."""

    repetitions: int
    stroke_s: float
    hold_s: float = 0.0
    rest_s: float = 0.0


SLIDE, STRETCH = "table_slide", "stretch"
SLIDE_M = 0.3
PROGRAMME = {
    "turn_wrist": Dose(10, stroke_s=1.5),
    SLIDE: Dose(10, stroke_s=3),
    "reach": Dose(8, stroke_s=1.6, hold_s=0.4, rest_s=12),
    STRETCH: Dose(3, stroke_s=3, hold_s=20, rest_s=6),
    "cup_to_mouth": Dose(8, stroke_s=1.7, hold_s=1.5, rest_s=2),
}

_DOWN_AND_OUT = (-0.4, -0.2, -1.0)
_ELBOW_OUT = (-0.6, 0.4, -1.0)


@dataclass(frozen=True, eq=False)
class Postures:
    """The joints at a repetition's start and top. A forearm that `is_level` starts so, however the rest is held."""

    start: Array
    top: Array
    trunk_help: Array  # what each joint adds at the top, for each radian of the trunk's help
    detour: Array = field(default_factory=lambda: np.zeros(6))  # from the straight way, at half way
    is_level: bool = True


def postures(skeleton: Skeleton, exercise: str) -> Postures:
    def angles(flexion: float, abduction: float, rotation: float, elbow: float, pronation: float) -> Array:
        return np.radians([0, flexion, abduction, rotation, elbow, pronation])

    def at(point: tuple[float, ...], pronation: float, elbow: tuple[float, ...] = _DOWN_AND_OUT) -> Array:
        return skeleton.reaching(skeleton.size * np.array(point), elbow, np.radians(pronation))

    leaning_in, leaning_back, tucking_in = np.array([[1.0, 1, 0, 0, 0, 0], [-1, 0, 0, 0, 0, 0], [0, 0, -1, 0, 0, 0]])
    match exercise:
        case "turn_wrist":  # from palm down to palm up, with the elbow at the side
            return Postures(angles(5, 7, -10, 85, 70), angles(5, 3, -6, 85, -65), tucking_in)
        case "table_slide":  # the table carries the forearm, so its glide is added to this one posture
            return Postures(angles(20, 10, -15, 70, 65), angles(20, 10, -15, 70, 65), np.zeros(6))
        case "reach":  # from the thigh to a thing at chest height, at nearly the arm's length
            lifting = angles(0, 0, 0, 20, 0)
            return Postures(at((-0.15, 0.25, 0.17), 65), at((-0.15, 0.52, 0.45), 40), leaning_in, lifting, False)
        case "stretch":  # clasped hands, lifted with straight arms from the knees to shoulder height
            return Postures(angles(38, -12, -12, 14, 5), angles(85, -12, -12, 10, 5), leaning_back, is_level=False)
        case _:  # a cup, kept upright on its way from the table and tipped at the mouth
            table, mouth = at((-0.12, 0.33, TABLE_HEIGHT_M + 0.02), -5), at((-0.1, 0.19, 0.57), 5, _ELBOW_OUT)
            return Postures(table, mouth, leaning_in, angles(0, 0, 0, 0, -15))
