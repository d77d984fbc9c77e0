"""Who wears a band and what they are to do: the plan's file, and the band's settings.py."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from _rehaband_codegen.source import settings_source

from .._errors import RehabandError
from .._io.dataset import OTHER, clean_label
from .._io.files import PathLike, read_toml
from .._io.recording import Side, check_side
from .boards import Board

Plan = dict[str, tuple[int, int]]  # sets a day, and repetitions a set

_PLAN_VERSION = 1
_MOST_EXERCISES = 32
_LIMITS = {"sets": 99, "repetitions": 999}
_LONGEST_PATIENT_BYTES = 64
_EXAMPLE = 'Write each as: [[exercise]], name = "abduction", sets = 3, repetitions = 10, on a line each.'


@dataclass(frozen=True)
class Settings:
    side: Side = "left"
    affected: bool = True
    patient: str = ""
    plan: Plan = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_side(self.side)
        patient = self.patient
        if not patient.isprintable() or patient != patient.strip() or len(patient.encode()) > _LONGEST_PATIENT_BYTES:
            raise RehabandError(
                f"The patient's id {patient[:80]!r} must be printable, at most {_LONGEST_PATIENT_BYTES} bytes, "
                "and have no space at either end. Use a short pseudonym, such as P017."
            )

    def source(self, board: Board) -> str:
        wearer = {"RIGHT_WRIST": self.side == "right", "AFFECTED_ARM": self.affected, "PATIENT": self.patient}
        return settings_source({"BOARD": board.pins, **wearer, "PLAN": self.plan})


def read_plan(path: PathLike, labels: Sequence[str]) -> Plan:
    content = _lower_keys(read_toml(Path(path), "plan"))
    if not content:  # a file with a version alone clears the plan; an empty one is more likely a slip
        raise RehabandError(f"{path} is empty. {_EXAMPLE}")
    version, exercises = content.pop("version", _PLAN_VERSION), content.pop("exercise", [])
    if _whole(version) != _PLAN_VERSION:
        raise RehabandError(f"{path} has version {version!r}, and this Rehaband reads {_PLAN_VERSION}. Upgrade.")
    if content or not isinstance(exercises, list) or not all(isinstance(one, dict) for one in exercises):
        raise RehabandError(f"{path}: {next(iter(content), 'exercise')} is not a list of exercises. {_EXAMPLE}")
    if len(exercises) > _MOST_EXERCISES:
        raise RehabandError(f"{path} has {len(exercises)} exercises, and a band holds {_MOST_EXERCISES}. Shorten it.")
    plan: Plan = {}
    for number, exercise in enumerate(map(_lower_keys, exercises), 1):
        where = f"{path}, exercise {number}"
        if "reps" in exercise and "repetitions" not in exercise:
            exercise["repetitions"] = exercise.pop("reps")
        if unknown := sorted(exercise.keys() - {"name", *_LIMITS}):
            raise RehabandError(f"{where}: {unknown[0]} is not a known key. {_EXAMPLE}")
        for key, most in _LIMITS.items():
            exercise[key] = _whole(exercise.get(key))
            if not 1 <= exercise[key] <= most:
                raise RehabandError(f"{where}: {key} must be a whole number from 1 to {most}. {_EXAMPLE}")
        if "name" not in exercise:
            raise RehabandError(f"{where} has no name. {_EXAMPLE}")
        label = _find_label(exercise["name"], labels, where)
        if label in plan:
            raise RehabandError(f"{where}: {label!r} is there twice. Keep one, and add up its sets.")
        plan[label] = exercise["sets"], exercise["repetitions"]
    return plan


def _whole(value: Any) -> int:
    """3, 3.0 and "3" alike; 0 for anything else."""
    digits = str(value).strip().removesuffix(".0")
    return int(digits) if digits.isdecimal() and len(digits) < 10 else 0


def _lower_keys(table: dict[str, Any]) -> dict[str, Any]:
    return {key.casefold(): value for key, value in table.items()}


def _find_label(name: Any, labels: Sequence[str], where: str) -> str:
    def plain(text: str) -> str:
        return "_".join(clean_label(text).casefold().replace("-", " ").split())

    known = [label for label in labels if label != OTHER]
    alike = (
        [name] if name in known else [label for label in known if isinstance(name, str) and plain(label) == plain(name)]
    )
    if len(alike) != 1:
        raise RehabandError(f"{where}: the model knows no exercise named {name!r}. It knows {', '.join(known)}.")
    return str(alike[0])
