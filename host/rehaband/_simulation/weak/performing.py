"""A made-up person does a set of one of the programme's exercises."""

from dataclasses import replace

import numpy as np

from ..._errors import RehabandError
from ..._io.recording import Side
from ..body.people import HABIT, SCATTER, make_person
from ..body.skeleton import ELBOW, PRONATION, Array, Placement, Skeleton
from .errands import clear_up, get_ready
from .programme import PROGRAMME, SLIDE, SLIDE_M, STRETCH, Postures, postures
from .rotations import from_angles
from .sensing import draw_bias, sense
from .timing import STILL_S, Schedule, Stroke, clock, make_schedule, surging
from .truth import WeakSet, with_truth
from .unsteadiness import unsteady
from .weakness import WEARERS, Weakness

_PERSON, _HABIT, _TAKE = range(3)  # a generator each, so that a person is the same in every exercise and take
_HEALTHY_SCATTER = 0.06
_TEMPO_HABIT, _TEMPO_TAKE = 0.08, 0.05
_COUNTING_STEADIES = 0.5  # the share of these differences that is left in a slide, which is done to a count
_TIMED_HOLD_SCATTER = 0.03  # a stretch is held by the clock
_STRAP = np.radians([4, 4, 10])  # how a person wears the band: askew, tilted, and turned further round the wrist
_RESTRAPPED = 0.3  # of the same, from one take to the next
_MOST_SLIDE_TURN = np.radians(5)
_SLIDE_TURNS = np.array([1, 0.5, 0.3])  # mostly in the table's plane, with a little rolling and rocking
_SLIDE_AIM = np.radians(12)
_TABLE_STEADIES = 0.2  # the share of the sway that is left when the forearm lies on a table


def perform(
    exercise: str,
    person: int,
    take: int,
    *,
    side: Side = "left",
    repetitions: int | None = None,
    weakness: Weakness = WEARERS["healthy"],
    getting_ready: bool = False,
    seed: int = 0,
    noise: bool = True,
) -> WeakSet:
    """One set of an exercise of `PROGRAMME`. The same numbers for `person`, `take` and `seed` give the same set.

    A weak wearer does no more repetitions than their own number, unless `repetitions` is given, and holds and rests
    for at least their own times. `getting_ready` adds unrelated movement before the set, and clearing up after it.
    """
    _check(exercise, min(person, take, seed), repetitions)
    dose, number = PROGRAMME[exercise], list(PROGRAMME).index(exercise)
    own, habit = np.random.default_rng([_PERSON, seed, person]), np.random.default_rng([_HABIT, seed, person, number])
    trial, errands, body, sensor = np.random.default_rng([_TAKE, seed, person, number, take, side == "right"]).spawn(4)
    who, bias, strap = make_person(own, 0, 0), draw_bias(own), own.normal(0, _STRAP)
    count = repetitions or min(dose.repetitions, weakness.repetitions or dose.repetitions)
    weakness = _as_asked(weakness, exercise)
    usual = _own_postures(who.skeleton, exercise, weakness, habit, trial)

    first, start_s = usual.start, STILL_S
    before: list[Stroke] = []
    if getting_ready:
        first, before, start_s = get_ready(who.skeleton, usual.start, STILL_S, weakness, errands)
    slowing = habit.lognormal(0, _TEMPO_HABIT, 2) * trial.lognormal(0, _TEMPO_TAKE) / who.pace
    strokes_s = dose.stroke_s * slowing ** (_COUNTING_STEADIES if exercise == SLIDE else 1)
    hold_scatter = _TIMED_HOLD_SCATTER if exercise == STRETCH else None
    schedule = make_schedule(np.tile(strokes_s, (count, 1)), weakness, trial, start_s, hold_scatter)
    during = _repetitions(usual, schedule, weakness, np.zeros(6) if exercise == SLIDE else SCATTER, trial)
    after = clear_up(who.skeleton, usual.start, during[-1].to_s, weakness, errands) if getting_ready else []

    t_s = clock((during + after)[-1].to_s)
    band = who.skeleton.place(_follow(first, before + during + after, t_s, weakness, trial))[0]
    if exercise == SLIDE:
        band = _glided(band, t_s, schedule, weakness, habit, trial)
    worn_as = from_angles(strap + trial.normal(0, _RESTRAPPED * _STRAP, (1, 3)))
    band = Placement(band.position_m, band.attitude @ worn_as)
    worn = unsteady(band, t_s, schedule.effort(t_s), weakness, body)
    name = f"simulated-{person + 1:02}_{side}_{exercise}_{take + 1:02}"
    return with_truth(sense(worn, side, name, bias if noise else None, sensor), schedule.moments_s, band)


def _check(exercise: str, least_number: int, repetitions: int | None) -> None:
    if exercise not in PROGRAMME:
        raise RehabandError(f"There is no exercise {exercise!r}. Choose one of: {', '.join(PROGRAMME)}.")
    if least_number < 0:
        raise RehabandError(f"A person, take or seed is {least_number}. Number them from 0.")
    if repetitions is not None and repetitions < 1:
        raise RehabandError(f"The repetitions are {repetitions}. Give 1 or more, or None for the exercise's own.")


def _as_asked(weakness: Weakness, exercise: str) -> Weakness:
    """The wearer, with the holds and rests that the exercise itself asks for."""
    return replace(
        weakness,
        hold_s=max(PROGRAMME[exercise].hold_s, weakness.hold_s),
        rest_s=max(PROGRAMME[exercise].rest_s, weakness.rest_s),
        scatter=max(_HEALTHY_SCATTER, weakness.scatter),
        sway_deg=weakness.sway_deg * (_TABLE_STEADIES if exercise == SLIDE else 1),
    )


def _own_postures(
    skeleton: Skeleton, exercise: str, weakness: Weakness, habit: np.random.Generator, trial: np.random.Generator
) -> Postures:
    """The exercise as this person does it in this take."""
    usual = postures(skeleton, exercise)
    start = usual.start + habit.normal(0, HABIT) + trial.normal(0, SCATTER)
    way, detour = usual.top - usual.start, usual.detour
    if exercise != SLIDE:
        way, detour = way + habit.normal(0, HABIT), detour + habit.normal(0, SCATTER)
    start[PRONATION] += np.radians(weakness.flexed_deg / 2)
    if usual.is_level:
        start[ELBOW] -= np.arcsin(skeleton.place(start[None])[0].attitude[0, 2, 0])
    else:
        start[ELBOW] += np.radians(weakness.flexed_deg)
    start[ELBOW] = max(start[ELBOW], 0)
    return replace(usual, start=start, top=start + way, detour=detour)


def _repetitions(
    usual: Postures, schedule: Schedule, weakness: Weakness, astray: Array, random: np.random.Generator
) -> list[Stroke]:
    """Each goes a little `astray` at the top, and half as far when it comes back."""
    strokes = []
    for (start_s, top_s, release_s, end_s), share in zip(schedule.moments_s, schedule.range_shares, strict=True):
        top = usual.start + share * (usual.top - usual.start + random.normal(0, astray))
        top += np.radians(weakness.trunk_deg) * usual.trunk_help
        top[ELBOW] = max(top[ELBOW], 0)
        back = usual.start + share * random.normal(0, astray / 2)
        out_by, back_by = share * (usual.detour + random.normal(0, astray / 2, (2, len(astray))))
        strokes += [Stroke(start_s, top_s, top, out_by), Stroke(release_s, end_s, back, back_by)]
    return strokes


def _follow(first: Array, strokes: list[Stroke], t_s: Array, weakness: Weakness, random: np.random.Generator) -> Array:
    """A row for each time, beginning at `first` and going to each stroke's goal in turn."""
    before, *clocks = np.split(t_s, np.searchsorted(t_s, [stroke.from_s for stroke in strokes]))
    parts, last = [np.tile(first, (len(before), 1))], first
    for stroke, own_s in zip(strokes, clocks, strict=True):
        done = surging(own_s, stroke.from_s, stroke.to_s, weakness.surges, random)[:, None]
        parts.append(last + done * (stroke.goal - last + 4 * (1 - done) * stroke.detour))
        last = stroke.goal
    return np.vstack(parts)


def _glided(
    band: Placement,
    t_s: Array,
    schedule: Schedule,
    weakness: Weakness,
    habit: np.random.Generator,
    trial: np.random.Generator,
) -> Placement:
    """Add a slide over the table, which turns the forearm by as little as this person's habit has it."""
    strokes = []
    for (start_s, top_s, release_s, end_s), share in zip(schedule.moments_s, schedule.range_shares, strict=True):
        strokes += [Stroke(start_s, top_s, np.array([share])), Stroke(release_s, end_s, np.zeros(1))]
    out = _follow(np.zeros(1), strokes, t_s, weakness, trial)
    aim, axis = habit.normal(0, _SLIDE_AIM) + trial.normal(0, _SLIDE_AIM / 3), habit.normal(0, _SLIDE_TURNS)
    turn = from_angles(out * habit.uniform(0, _MOST_SLIDE_TURN) * axis / np.linalg.norm(axis))
    return Placement(band.position_m + SLIDE_M * out * [np.sin(aim), np.cos(aim), 0], turn @ band.attitude)
