"""The tracks of Doshi's trials (2011, section 6.9): the band slides over a table, and does not turn."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from .people import REST_S, Move, Person, pace_of
from .skeleton import Array, Placement

# Each leg along the band's x and y, in metres. The rectangle is a sheet of A4.
TRACKS = {
    "straight": [(0.0, 0.4)],
    "l_shape": [(0.0, 0.4), (0.4, 0.0)],
    "rectangle": [(0.3, 0.0), (0.0, 0.21), (-0.3, 0.0), (0.0, -0.21)],
}

_USUAL_S = 1.2
_SLANT = np.radians(3)  # no band lies quite level
_FULL_TREMOR = np.array([0, 0.004, 0.004, np.radians(4), 0, 0])  # place, then turn


@dataclass(frozen=True)
class TableSlide:
    """Legs with a rest between them. Each is a move of the band's place and turn, in the place of joints."""

    legs: list[Move]
    slant: Array

    @property
    def duration_s(self) -> float:
        return sum(leg.moving_s + REST_S for leg in self.legs) + REST_S

    def place(self, t_s: Array) -> Placement:
        pose = np.sum([leg.joints(own_s) for leg, own_s in self._clocks(t_s)], axis=0)
        return Placement(pose[:, :3], Rotation.from_rotvec(pose[:, 3:] + self.slant).as_matrix())

    def moving(self, t_s: Array) -> Array:
        return np.asarray(np.sum([leg.moving(own_s) for leg, own_s in self._clocks(t_s)], axis=0))

    def _clocks(self, t_s: Array) -> list[tuple[Move, Array]]:
        starts_s = np.cumsum([0, *(leg.moving_s + REST_S for leg in self.legs[:-1])])
        return [(leg, t_s - start_s) for leg, start_s in zip(self.legs, starts_s, strict=True)]


def make_track(person: Person, label: str, habit: np.random.Generator, trial: np.random.Generator) -> TableSlide:
    """A weak arm is slow and halting, but the track keeps its size."""
    legs, none = [], np.zeros(6)
    for number, leg in enumerate(TRACKS[label]):
        shaking = _FULL_TREMOR * person.tremor * (number == 0)  # a move's tremor lasts for ever, so one is enough
        tremor = shaking, person.tremor_hz, trial.uniform(0, 2 * np.pi, 6)
        moving_s, pushes = pace_of(person, _USUAL_S, habit, trial)
        legs.append(Move(none, np.pad(leg, (0, 4)), none, moving_s, pushes, *tremor))
    return TableSlide(legs, trial.normal(0, _SLANT, 3))
