"""Made-up people, and how one of them gets from a posture to another."""

from dataclasses import dataclass

import numpy as np

from .skeleton import ELBOW, JOINTS, LEAN, Array, Skeleton

REST_S = 1.0  # before and after a move
HABIT = np.radians([1.5, 4, 4, 5, 5, 10])  # a person's own way with a posture, by joint
SCATTER = np.radians([0.7, 2, 2, 2, 2.5, 4])  # from one trial to the next

_LIFT = np.radians([0, 0, 0, 0, 10, 0])  # the hand clears the table
_DETOUR = np.radians([0.5, 2, 2, 2, 3, 4])
_FULL_TREMOR = np.radians([0, 0, 0, 0.5, 1.5, 4])
_WEAKEST_RANGE, _WEAKEST_SLOWING, _WEAKEST_LEAN = 0.55, 2.5, np.radians(12)
_MOST_PUSHES = 4


@dataclass(frozen=True)
class Person:
    """`weakness` and `tremor` are 0 to 1."""

    skeleton: Skeleton
    pace: float
    facing: float  # anticlockwise from magnetic north
    room_c: float
    clothes_c: float
    weakness: float
    tremor: float
    tremor_hz: float


def make_person(random: np.random.Generator, weakness: float, tremor: float) -> Person:
    def spread(mean: float, deviation: float) -> float:
        return float(mean + deviation * np.clip(random.normal(), -2.5, 2.5))

    size = spread(1, 0.05)
    skeleton = Skeleton(size, size * spread(0.31, 0.008), size * spread(0.25, 0.008), spread(0, np.radians(8)))
    surroundings = spread(0, np.radians(8)), spread(22.5, 1), spread(29.5, 1)
    return Person(skeleton, spread(1, 0.15), *surroundings, weakness, tremor, random.uniform(4, 5.3))


def minimum_jerk(share: Array) -> Array:
    share = np.clip(share, 0, 1)
    return share**3 * (10 - 15 * share + 6 * share**2)


@dataclass(frozen=True)
class Move:
    """Rest, minimum-jerk pushes from `start` to `end`, and rest. It is smooth, and defined at any time."""

    start: Array
    end: Array
    detour: Array  # from the straight way, at half time
    moving_s: float
    pushes: int
    tremor: Array
    tremor_hz: float
    tremor_phase: Array

    @property
    def duration_s(self) -> float:
        return self.moving_s + 2 * REST_S

    def moving(self, t_s: Array) -> Array:
        return ((t_s > REST_S) & (t_s < REST_S + self.moving_s)).astype(np.float64)

    def joints(self, t_s: Array) -> Array:
        share = np.clip((t_s[:, None] - REST_S) / self.moving_s, 0, 1)
        width = 1 / (1 + 0.6 * (self.pushes - 1))  # each push starts before the last has ended
        done = np.mean([minimum_jerk(share / width - 0.6 * push) for push in range(self.pushes)], axis=0)
        bulge = (4 * share * (1 - share)) ** 3
        shaking = self.tremor * np.sin(2 * np.pi * self.tremor_hz * t_s[:, None] + self.tremor_phase)
        return np.asarray(self.start + done * (self.end - self.start) + bulge * self.detour + shaking)


def make_move(
    person: Person, postures: Array, usual_s: float, habit: np.random.Generator, trial: np.random.Generator
) -> Move:
    """`habit` must give the same numbers whenever this person makes this motion."""
    start, end = postures + habit.normal(0, HABIT) + trial.normal(0, SCATTER, postures.shape)
    end = start + (end - start) * (1 - (1 - _WEAKEST_RANGE) * person.weakness)
    end[LEAN] += _WEAKEST_LEAN * person.weakness  # the trunk makes up for the arm
    start[ELBOW], end[ELBOW] = max(start[ELBOW], 0.0), max(end[ELBOW], 0.0)
    detour = _LIFT + habit.normal(0, _DETOUR) + trial.normal(0, _DETOUR / 2)
    moving_s, pushes = pace_of(person, usual_s, habit, trial)
    tremor = _FULL_TREMOR * person.tremor, person.tremor_hz, trial.uniform(0, 2 * np.pi, len(JOINTS))
    return Move(start, end, detour, moving_s, pushes, *tremor)


def pace_of(
    person: Person, usual_s: float, habit: np.random.Generator, trial: np.random.Generator
) -> tuple[float, int]:
    """The seconds that a move takes, and its number of pushes."""
    slowing = (1 + (_WEAKEST_SLOWING - 1) * person.weakness) * np.exp(habit.normal(0, 0.1) + trial.normal(0, 0.08))
    return float(usual_s * slowing / person.pace), 1 + round((_MOST_PUSHES - 1) * person.weakness)
