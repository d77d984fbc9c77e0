"""A simulated dataset folder. docs/simulator.md describes the body and the files."""

import gzip
import json
from dataclasses import asdict
from itertools import product
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from ..._errors import RehabandError
from ..._io.files import PathLike, write_whole
from ..._progress import track
from . import doshi, lui
from .people import REST_S, make_move, make_person
from .sensors import make_flaws, record, record_track
from .skeleton import Array

_NAMES = ("lui", "doshi")
_MARKER = "simulation.json"
_MOST = 99
_PERSON, _FLAWS, _HABIT, _TRIAL, _ORDER = range(5)  # a generator each, so that a small run is part of a large one


def simulate(
    name: str,
    folder: PathLike,
    *,
    seed: int = 0,
    people: int = 11,
    rounds: int = 10,
    weakness: float = 0.0,
    tremor: float = 0.0,
    noise: bool = True,
) -> list[Path]:
    """Write a dataset of simulated recordings with their truth, and return the recordings' paths.

    `weakness` and `tremor` go from 0 (none) to 1 (severe). Without `noise` the sensors are perfect.
    """
    folder = Path(folder)
    _check(name, folder, seed, {"people": people, "rounds": rounds}, {"weakness": weakness, "tremor": tremor})

    def random(*key: int) -> np.random.Generator:
        return np.random.default_rng([*key, seed])

    persons = [make_person(random(_PERSON, number), weakness, tremor) for number in range(people)]
    subjects = [f"simulated-{number + 1:02}" for number in range(people)]
    motions = [lui.motions(person.skeleton) if name == "lui" else {} for person in persons]
    labels = list(motions[0] or doshi.TRACKS)
    about = {"format": "rehaband-simulation", "version": 1, "name": name, "seed": seed, "rounds": rounds}
    about |= {"noise": noise, "people": dict(zip(subjects, map(asdict, persons), strict=True))}
    write_whole(folder / _MARKER, json.dumps(about, indent=1) + "\n")
    (folder / "index.csv").unlink(missing_ok=True)  # an interrupted run must not pass for a dataset

    files, index = [], ["file,subject,side,label,reps,trial,start_s,end_s,simulated"]
    for number, round_ in track(list(product(range(people), range(rounds))), "Simulating rounds"):
        person, flaws = persons[number], make_flaws(random(_FLAWS, number)) if noise else None
        for at in random(_ORDER, number, round_).permutation(len(labels)):
            label, habit, trial = labels[at], random(_HABIT, number, at), random(_TRIAL, number, round_, at)
            if name == "lui":
                move = make_move(person, *motions[number][label], habit, trial)
                columns, end_s = record(person, move, flaws, trial), REST_S + move.moving_s
            else:
                legs = doshi.make_track(person, label, habit, trial)
                columns, end_s = record_track(legs, flaws, trial), legs.duration_s - REST_S
            files.append(folder / f"{subjects[number]}_{label}_{round_ + 1:02}.csv.gz")
            write_whole(files[-1], _packed(columns))
            times = f"{REST_S:.3f},{end_s:.3f}"
            index.append(f"{files[-1].name},{subjects[number]},left,{label},1,{round_ + 1},{times},yes")
    write_whole(folder / "index.csv", "\n".join(index) + "\n")
    return files


def _check(name: str, folder: Path, seed: int, counts: dict[str, int], shares: dict[str, float]) -> None:
    if name not in _NAMES:
        raise RehabandError(f"There is no simulation {name!r}. Choose one of: {', '.join(_NAMES)}.")
    if not isinstance(seed, int) or seed < 0:
        raise RehabandError(f"The seed is {seed}. Give a whole number from 0.")
    for what, count in counts.items():
        if not isinstance(count, int) or not 1 <= count <= _MOST:
            raise RehabandError(f"The number of {what} is {count}. Give a whole number from 1 to {_MOST}.")
    for what, share in shares.items():
        if not 0 <= share <= 1:
            raise RehabandError(f"The {what} is {share}. Give a number from 0 (none) to 1 (severe).")
    if folder.exists() and not (folder / _MARKER).is_file() and (not folder.is_dir() or any(folder.iterdir())):
        raise RehabandError(f"{folder} is in use, and is not an earlier simulation. Give a new or empty folder.")


def _packed(columns: dict[str, Array]) -> bytes:
    table = pa.table({name: pa.array(values.round(6) + 0.0, from_pandas=True) for name, values in columns.items()})
    text = pa.BufferOutputStream()
    arrow_csv.write_csv(table, text, arrow_csv.WriteOptions(include_header=False))
    return gzip.compress(",".join(columns).encode() + b"\n" + text.getvalue().to_pybytes(), 1, mtime=0)
