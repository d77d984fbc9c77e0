"""The recordings of `simulate shoulder` and `simulate stroke`: sets by a weak wearer, with their truth."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from itertools import product

from ..._io.recording import Side
from ..._io.shoulder import shoulder_sets
from ..._progress import track
from ..request import Request, Row
from .performing import perform
from .programme import PROGRAMME
from .replay import count_repetitions, weaken
from .truth import WeakSet
from .weakness import WEARERS, Weakness, graded

REAL_PEOPLE = 10


def describe(request: Request) -> dict[str, object]:
    """The wearer's settings, for simulation.json."""
    return {"wearer": asdict(_wearer(request))}


def write_recordings(request: Request) -> Iterator[Row]:
    """Write each recording, and yield its row of the index."""
    for subject, label, round_, done in _shoulder(request) if request.name == "shoulder" else _stroke(request):
        side = done.recording.side
        file = f"simulated-{subject.removeprefix('simulated-')}_{side}_{label}_{round_ + 1:02}.csv.gz"
        done.recording.save(request.folder / file)
        row: Row = {"file": file, "subject": subject, "side": side, "label": label, "reps": done.repetitions}
        row |= {"trial": round_ + 1, "start_s": f"{done.starts_s[0]:.3f}", "end_s": f"{done.ends_s[-1]:.3f}"}
        row |= {"held_s": f"{done.held_s:.1f}", "range_deg": f"{done.range_deg:.1f}"}
        yield row | {"travel_cm": f"{done.travel_cm:.1f}", "simulated": "yes"}


def _wearer(request: Request) -> Weakness:
    weakness = graded(request.weakness) if request.wearer is None else WEARERS[request.wearer]
    return replace(weakness, tremor=request.tremor or weakness.tremor)


def _shoulder(request: Request) -> Iterator[tuple[str, str, int, WeakSet]]:
    """The subjects keep their real names, so that a split by person leaves out their real sets too."""
    weakness, entries = _wearer(request), shoulder_sets()
    subjects = sorted({entry.subject for entry in entries})[: request.people]
    chosen = [entry for entry in entries if entry.subject in subjects]
    for (number, entry), round_ in track(list(product(enumerate(chosen), range(request.rounds))), "Simulating sets"):
        available = count_repetitions(entry.recording)
        count = weakness.repetitions or available
        first = round_ % (available // count) * count  # each round takes the next repetitions, while they last
        done = weaken(entry.recording, weakness, [number, round_, request.seed], first=first, noise=request.noise)
        yield entry.subject, entry.label, round_, done


def _stroke(request: Request) -> Iterator[tuple[str, str, int, WeakSet]]:
    weakness, takes = _wearer(request), list(product(range(request.people), range(request.rounds), PROGRAMME))
    for person, round_, label in track(takes, "Simulating sets"):
        side: Side = "right" if person % 2 else "left"
        done = perform(label, person, round_, side=side, weakness=weakness, seed=request.seed, noise=request.noise)
        yield f"simulated-{person + 1:02}", label, round_, done
