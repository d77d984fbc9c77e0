"""A seated torso and left arm. Metres and radians; x to the body's right, y forwards, z up, from the seat's middle."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial.transform import Rotation

Array = NDArray[np.float64]

# All zero with the torso upright, the arm hanging and the thumb forwards. The shoulder's three are a rotation vector.
JOINTS = ("lean", "shoulder_flexion", "shoulder_abduction", "shoulder_rotation", "elbow_flexion", "pronation")
LEAN, SHOULDER, ELBOW, PRONATION = 0, slice(1, 4), 4, 5

_DOWN = np.array([0.0, 0.0, -1.0])
# Columns: the band's x (to the hand), y (to the little finger) and z (out of the back of the wrist), on a hanging arm.
_BAND_AXES = np.array([[0.0, 0, -1], [0, -1, 0], [-1, 0, 0]])
_SHOULDER_M = np.array([-0.18, 0.0, 0.52])
_WRIST_RADIUS_M, _ARM_RADIUS_M = 0.025, 0.045
_STRAIGHTEST = 0.995  # of the arm's length


@dataclass(frozen=True)
class Placement:
    """A row a moment. `attitude` turns the sensor's vectors into the room's."""

    position_m: Array
    attitude: Array


@dataclass(frozen=True)
class Skeleton:
    size: float  # 1 for a person of 1.70 m; the torso scales with it
    upper_arm_m: float
    forearm_m: float
    band_turn: float  # round the wrist

    @property
    def shoulder_m(self) -> Array:
        return np.asarray(self.size * _SHOULDER_M, dtype=np.float64)

    def place(self, joints: Array) -> tuple[Placement, Placement]:
        """The band, and a sensor on the outside of the upper arm with its x towards the elbow."""
        torso = torso_attitude(joints)
        upper = torso @ Rotation.from_rotvec(joints[:, SHOULDER]).as_matrix()
        forearm = upper @ _about(0, joints[:, ELBOW]) @ _about(2, -joints[:, PRONATION] - self.band_turn)
        shoulder = torso @ self.shoulder_m
        wrist = shoulder + upper @ _DOWN * self.upper_arm_m + forearm @ _DOWN * self.forearm_m
        band, arm = forearm @ _BAND_AXES, upper @ _BAND_AXES
        return (
            Placement(wrist + band[:, :, 2] * _WRIST_RADIUS_M, band),
            Placement(shoulder + arm @ np.array([self.upper_arm_m / 2, 0, _ARM_RADIUS_M]), arm),
        )

    def reaching(self, wrist_m: ArrayLike, elbow_towards: ArrayLike, pronation: float, lean: float = 0.0) -> Array:
        """The joints that put the wrist at a point, or as near as the arm's length allows."""
        line = np.asarray(wrist_m) @ _about(0, np.array([-lean]))[0] - self.shoulder_m
        along, upper, fore = _unit(line), self.upper_arm_m, self.forearm_m
        length = float(np.clip(np.linalg.norm(line), abs(upper - fore) + 0.05, _STRAIGHTEST * (upper + fore)))
        aside = _unit(np.asarray(elbow_towards) - np.dot(elbow_towards, along) * along)
        cosine = np.clip((upper**2 + length**2 - fore**2) / (2 * upper * length), -1, 1)
        to_elbow = cosine * along + np.sqrt(1 - cosine**2) * aside
        to_wrist = _unit(length * along - upper * to_elbow)
        hinge = _unit(np.cross(to_elbow, to_wrist))
        attitude = np.column_stack([hinge, np.cross(-to_elbow, hinge), -to_elbow])
        return np.array([lean, *Rotation.from_matrix(attitude).as_rotvec(), np.arccos(to_elbow @ to_wrist), pronation])


def torso_attitude(joints: Array) -> Array:
    return _about(0, -joints[:, LEAN])


def _about(axis: int, angles: Array) -> Array:
    return np.asarray(Rotation.from_rotvec(np.outer(angles, np.eye(3)[axis])).as_matrix())


def _unit(vector: Array) -> Array:
    return vector / np.linalg.norm(vector)
