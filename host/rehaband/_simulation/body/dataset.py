"""The recordings of `simulate lui` and `simulate doshi`: single motions of the body, with their truth."""

import gzip
from collections.abc import Iterator
from dataclasses import asdict
from itertools import product

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from ..._io.files import write_whole
from ..._progress import track
from ..request import Request, Row
from . import doshi, lui
from .people import REST_S, Person, make_move, make_person
from .sensors import make_flaws, record, record_track
from .skeleton import Array

_PERSON, _FLAWS, _HABIT, _TRIAL, _ORDER = range(5)  # a generator each, so that a small run is part of a large one


def describe(request: Request) -> dict[str, object]:
    """Each person's measures, for simulation.json."""
    return {"people": {subject: asdict(person) for subject, person in _people(request)}}


def write_recordings(request: Request) -> Iterator[Row]:
    """Write each recording, and yield its row of the index."""

    def random(*key: int) -> np.random.Generator:
        return np.random.default_rng([*key, request.seed])

    people = _people(request)
    motions = [lui.motions(person.skeleton) if request.name == "lui" else {} for _, person in people]
    labels = list(motions[0] or doshi.TRACKS)
    for number, round_ in track(list(product(range(request.people), range(request.rounds))), "Simulating rounds"):
        subject, person = people[number]
        flaws = make_flaws(random(_FLAWS, number)) if request.noise else None
        for at in random(_ORDER, number, round_).permutation(len(labels)):
            label, habit, trial = labels[at], random(_HABIT, number, at), random(_TRIAL, number, round_, at)
            if request.name == "lui":
                move = make_move(person, *motions[number][label], habit, trial)
                columns, end_s = record(person, move, flaws, trial), REST_S + move.moving_s
            else:
                legs = doshi.make_track(person, label, habit, trial)
                columns, end_s = record_track(legs, flaws, trial), legs.duration_s - REST_S
            file = f"{subject}_{label}_{round_ + 1:02}.csv.gz"
            write_whole(request.folder / file, _packed(columns))
            row: Row = {"file": file, "subject": subject, "side": "left", "label": label, "reps": 1}
            yield row | {"trial": round_ + 1, "start_s": f"{REST_S:.3f}", "end_s": f"{end_s:.3f}", "simulated": "yes"}


def _people(request: Request) -> list[tuple[str, Person]]:
    randoms = [np.random.default_rng([_PERSON, number, request.seed]) for number in range(request.people)]
    return [
        (f"simulated-{number:02}", make_person(random, request.weakness, request.tremor))
        for number, random in enumerate(randoms, 1)
    ]


def _packed(columns: dict[str, Array]) -> bytes:
    table = pa.table({name: pa.array(values.round(6) + 0.0, from_pandas=True) for name, values in columns.items()})
    text = pa.BufferOutputStream()
    arrow_csv.write_csv(table, text, arrow_csv.WriteOptions(include_header=False))
    return gzip.compress(",".join(columns).encode() + b"\n" + text.getvalue().to_pybytes(), 1, mtime=0)
