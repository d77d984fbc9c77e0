"""Protocol files: what to ask for, and in which order."""

import random
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._errors import RehabandError
from .._io.dataset import clean_label
from .._io.files import PathLike, read_toml

MOST_ROUNDS = 100
LONGEST_NAME_BYTES = 64

_SHIPPED = Path(__file__).parent / "protocols"
_VERSION = 1
_MOST_EXERCISES = 200
_LONGEST_TEXT = 500
_SECONDS = {"motion": 15, "set": 90, "pose": 5}
_SHARED = ("kind", "seconds", "repetitions")  # at the top, these hold for every exercise
_FIX = "docs/recording.md lists the keys of a protocol."


@dataclass(frozen=True)
class Exercise:
    name: str
    title: str
    kind: str
    seconds: float  # how long a pose is held, the most that a motion may take, or what a set is expected to need
    repetitions: int  # 0: not stated
    start: str
    instruction: str
    after: str


@dataclass(frozen=True)
class Trial:
    exercise: Exercise
    round: int


@dataclass(frozen=True)
class Protocol:
    title: str
    rounds: int
    ready_s: float
    chains: list[list[Exercise]]  # exercises that stay together, in order

    def trials(self, rounds: int | None, seed: int) -> list[Trial]:
        """A round's order depends on the seed and its number alone, so more rounds can be added later."""
        rounds = self.rounds if rounds is None else rounds
        if not 1 <= rounds <= MOST_ROUNDS:
            raise RehabandError(f"The number of rounds is {rounds}. It must be from 1 to {MOST_ROUNDS}.")
        trials = []
        for number in range(1, rounds + 1):
            draw = random.Random(f"{seed} {number}").random  # unlike shuffle, it is the same in every Python
            chains = sorted(self.chains, key=lambda _: draw())
            trials += [Trial(exercise, number) for chain in chains for exercise in chain]
        return trials


def load_protocol(protocol: PathLike) -> Protocol:
    """One that Rehaband ships, by name, or a file of the user's own."""
    path, shipped = Path(protocol), {path.stem: path for path in sorted(_SHIPPED.glob("*.toml"))}
    if str(protocol).casefold() in shipped and not path.is_file():
        path = shipped[str(protocol).casefold()]
    elif not path.suffix and not path.exists():
        raise RehabandError(f"There is no protocol {str(protocol)!r}. Choose {', '.join(shipped)} or a .toml file.")
    top = _Table(read_toml(path, "protocol"), str(path))
    if (version := top.number("version", _VERSION, 1, 9999, whole=True)) != _VERSION:
        raise RehabandError(f"{path} has version {version:.0f}, and this Rehaband reads {_VERSION}. Upgrade.")
    top.allow("version", "title", "rounds", "ready_s", "exercise", *_SHARED)
    tables = top.values.get("exercise")
    if not (isinstance(tables, list) and tables and all(isinstance(table, dict) for table in tables)):
        raise RehabandError(f'{path} lists no exercises. Write each as: [[exercise]], name = "wave", on a line each.')
    if len(tables) > _MOST_EXERCISES:
        raise RehabandError(f"{path} has {len(tables)} exercises, and the limit is {_MOST_EXERCISES}. Split it.")
    shared = {key: top.values[key] for key in _SHARED if key in top.values}
    chains: list[list[Exercise]] = []
    for number, values in enumerate(tables, 1):
        table = _Table(values, f"{path}, exercise {number}")
        table.values = shared | table.values
        _add(chains, _exercise(table), table.where)
    rounds = int(top.number("rounds", 3, 1, MOST_ROUNDS, whole=True))
    return Protocol(top.text("title") or path.stem, rounds, top.number("ready_s", 5, 1, 600), chains)


def check_name(name: str, what: str) -> None:
    if not name or not name.isprintable() or len(name.encode()) > LONGEST_NAME_BYTES:
        raise RehabandError(f"{what} is {name[:80]!r}. It must be printable, and of 1 to {LONGEST_NAME_BYTES} bytes.")


class _Table:
    def __init__(self, values: dict[str, Any], where: str) -> None:
        self.where = where
        self.values = {key.casefold(): value for key, value in values.items()}
        if len(self.values) < len(values):
            raise RehabandError(f"{where} has one key twice, in different letter case. Keep one.")
        if "reps" in self.values and "repetitions" not in self.values:
            self.values["repetitions"] = self.values.pop("reps")

    def allow(self, *keys: str) -> None:
        if unknown := sorted(self.values.keys() - keys):
            raise RehabandError(f"{self.where}: {unknown[0][:80]} is not a known key. {_FIX}")

    def text(self, key: str) -> str:
        value = self.values.get(key, "")
        if not isinstance(value, str) or len(value) > _LONGEST_TEXT:
            raise RehabandError(f"{self.where}: {key} must be text in quotes, of up to {_LONGEST_TEXT} characters.")
        return " ".join(value.split())

    def number(self, key: str, default: float, least: float, most: float, *, whole: bool = False) -> float:
        if key not in self.values:
            return default
        value = self.values[key]
        if isinstance(value, str) and re.fullmatch(r"\s*\d{1,9}(\.\d{1,2})?\s*", value):
            value = float(value)
        if type(value) not in (int, float) or not least <= value <= most or (whole and value % 1):
            raise RehabandError(f"{self.where}: {key} must be a {'whole ' * whole}number from {least} to {most}.")
        return float(value)


def _exercise(table: _Table) -> Exercise:
    table.allow("name", "title", "start", "instruction", "after", *_SHARED)
    name = clean_label(table.text("name"))
    kind = unicodedata.normalize("NFKC", table.text("kind")).casefold().rstrip(".") or "set"
    check_name(name, f"{table.where}: the name")
    if kind not in _SECONDS:
        raise RehabandError(f"{table.where}: the kind is {kind!r}. It must be set, motion or pose.")
    words = name.replace("_", " ")
    repetitions = int(table.number("repetitions", 0, 1, 999, whole=True))
    return Exercise(
        name=name,
        title=table.text("title") or words[0].upper() + words[1:],
        kind=kind,
        seconds=table.number("seconds", _SECONDS[kind], 5 if kind == "set" else 1, 3600),
        repetitions=repetitions if kind == "set" else 0,
        start=table.text("start"),
        instruction=table.text("instruction"),
        after=clean_label(table.text("after")),
    )


def _add(chains: list[list[Exercise]], exercise: Exercise, where: str) -> None:
    if any(exercise.name.casefold() == other.name.casefold() for chain in chains for other in chain):
        raise RehabandError(f"{where}: {exercise.name!r} is there twice. Keep one, or give them different names.")
    if not exercise.after:
        chains.append([exercise])
        return
    for chain in chains:
        if chain[-1].name.casefold() == exercise.after.casefold():
            chain.append(exercise)
            return
    raise RehabandError(
        f"{where}: after is {exercise.after!r}. It must name an earlier exercise that no other comes after."
    )
