"""Reads a plan file: the sets and repetitions that a patient is to do each day."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Self

from pydantic import BaseModel, BeforeValidator, Field, model_validator

from .._errors import RehabandError
from .._io.dataset import OTHER, clean_label
from .._io.files import PathLike, read_toml
from .._io.schema import Version, WholeNumber, fold_keys, must_be, validate

Plan = dict[str, tuple[int, int]]  # by label: sets a day, and repetitions a set

_MOST_EXERCISES = 32
_EXAMPLE = 'Write each as: [[exercise]], name = "abduction", sets = 3, repetitions = 10, on a line each.'


class _PlannedExercise(BaseModel, extra="forbid"):
    name: str
    sets: Annotated[WholeNumber, Field(ge=1, le=99), must_be("a whole number from 1 to 99")]
    repetitions: Annotated[WholeNumber, Field(ge=1, le=999), must_be("a whole number from 1 to 999")]


class _PlanFile(BaseModel, extra="allow"):
    version: Version = 1
    exercise: list[Annotated[_PlannedExercise, BeforeValidator(fold_keys)]] = []

    @model_validator(mode="after")
    def _check_exercises(self) -> Self:
        if self.model_extra:  # most likely [[exercises]], or an exercise's keys without their heading
            raise ValueError(f"{next(iter(self.model_extra))} is not a list of exercises. {_EXAMPLE}")
        if len(self.exercise) > _MOST_EXERCISES:
            raise ValueError(f"it has {len(self.exercise)} exercises, and a band holds {_MOST_EXERCISES}. Shorten it.")
        return self


def read_plan(path: PathLike, labels: Sequence[str]) -> Plan:
    """Read a plan file, and match each exercise in it to one of a model's `labels`."""
    path = Path(path)
    content = read_toml(path, "plan")
    if not content:  # a file with a version alone clears the plan; an empty one is more likely a slip
        raise RehabandError(f"{path} is empty. {_EXAMPLE}")
    plan: Plan = {}
    for number, exercise in enumerate(validate(_PlanFile, fold_keys(content), path, _EXAMPLE).exercise, 1):
        where = f"{path}, exercise {number}"
        label = _find_label(exercise.name, labels, where)
        if label in plan:
            raise RehabandError(f"{where}: {label!r} is there twice. Keep one, and add up its sets.")
        plan[label] = exercise.sets, exercise.repetitions
    return plan


def _find_label(name: str, labels: Sequence[str], where: str) -> str:
    known = [label for label in labels if label != OTHER]
    matches = [name] if name in known else [label for label in known if _normalise(label) == _normalise(name)]
    if len(matches) != 1:
        raise RehabandError(f"{where}: the model knows no exercise named {name!r}. It knows {', '.join(known)}.")
    return matches[0]


def _normalise(label: str) -> str:
    """Make "Upright row", "upright-row" and "upright_row" equal."""
    return "_".join(clean_label(label).casefold().replace("-", " ").split())
