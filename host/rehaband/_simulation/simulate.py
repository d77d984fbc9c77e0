"""`simulate`: its arguments checked, and its dataset folder. docs/simulator.md describes the files."""

import json
from pathlib import Path

from .._errors import RehabandError
from .._io.files import PathLike, write_whole
from .body import dataset as single_motions
from .request import Request
from .weak import WEARERS
from .weak import dataset as sets

# The people and the rounds of each simulation, unless others are asked for.
_USUAL_SIZES = {"lui": (11, 10), "doshi": (11, 10), "shoulder": (sets.REAL_PEOPLE, 1), "stroke": (11, 3)}

_OF_SETS = ("shoulder", "stroke")
_MARKER = "simulation.json"
_MOST = 99


def simulate(
    name: str,
    folder: PathLike,
    *,
    seed: int = 0,
    people: int | None = None,
    rounds: int | None = None,
    wearer: str | None = None,
    weakness: float = 0.0,
    tremor: float = 0.0,
    noise: bool = True,
) -> list[Path]:
    """Write a dataset of simulated recordings with their truth, and return the recordings' paths.

    `lui` and `doshi` are single motions, by 11 people in 10 rounds. `shoulder` replays the real sets of 10 people, in
    1 round. `stroke` is five exercises of a home programme, by 11 people in 3 rounds. These two take a `wearer`, such
    as "moderate" or "severe", in place of a `weakness`.

    `weakness` and `tremor` go from 0 (none) to 1 (severe). Without `noise` the sensors are perfect.
    """
    if name not in _USUAL_SIZES:
        raise RehabandError(f"There is no simulation {name!r}. Choose one of: {', '.join(_USUAL_SIZES)}.")
    people, rounds = sizes(name, people, rounds)
    request = Request(name, Path(folder), seed, people, rounds, wearer, weakness, tremor, noise)
    _check(request)
    family = sets if name in _OF_SETS else single_motions
    about = {"format": "rehaband-simulation", "version": 1, "name": name, "seed": seed, "rounds": rounds}
    about |= {"noise": noise, **family.describe(request)}
    write_whole(request.folder / _MARKER, json.dumps(about, indent=1) + "\n")
    (request.folder / "index.csv").unlink(missing_ok=True)  # an interrupted run must not pass for a dataset

    rows = list(family.write_recordings(request))
    lines = [",".join(map(str, cells)) for cells in (rows[0], *(row.values() for row in rows))]
    write_whole(request.folder / "index.csv", "\n".join(lines) + "\n")
    return [request.folder / str(row["file"]) for row in rows]


def sizes(name: str, people: int | None, rounds: int | None) -> tuple[int, int]:
    """The people and the rounds, with the simulation's own in place of None."""
    usual_people, usual_rounds = _USUAL_SIZES[name]
    return usual_people if people is None else people, usual_rounds if rounds is None else rounds


def _check(request: Request) -> None:
    if not isinstance(request.seed, int) or request.seed < 0:
        raise RehabandError(f"The seed is {request.seed}. Give a whole number from 0.")
    most_people = sets.REAL_PEOPLE if request.name == "shoulder" else _MOST
    for what, count, most in (("people", request.people, most_people), ("rounds", request.rounds, _MOST)):
        if not isinstance(count, int) or not 1 <= count <= most:
            raise RehabandError(f"The number of {what} is {count}. Give a whole number from 1 to {most}.")
    for what, share in (("weakness", request.weakness), ("tremor", request.tremor)):
        if not 0 <= share <= 1:
            raise RehabandError(f"The {what} is {share}. Give a number from 0 (none) to 1 (severe).")
    if request.wearer is not None:
        if request.name not in _OF_SETS:
            raise RehabandError(f"A wearer is for {' and '.join(_OF_SETS)}. For {request.name}, give a weakness.")
        if request.wearer not in WEARERS:
            raise RehabandError(f"There is no wearer {request.wearer!r}. Choose one of: {', '.join(WEARERS)}.")
        if request.weakness:
            raise RehabandError("Both a wearer and a weakness say how weak the arm is. Give one of them.")
    folder = request.folder
    if folder.exists() and not (folder / _MARKER).is_file() and (not folder.is_dir() or any(folder.iterdir())):
        raise RehabandError(f"{folder} is in use, and is not an earlier simulation. Give a new or empty folder.")
