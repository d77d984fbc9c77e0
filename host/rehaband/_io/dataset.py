"""Reads dataset folders, each an index.csv and the recordings that it lists."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path
from typing import NamedTuple, TypeVar

from .._errors import RehabandError
from .._progress import notes, track
from .files import PathLike
from .importing.joining import companions
from .importing.layout import in_force
from .importing.reader import Reader
from .index import find_index, read_index
from .recording import Recording, Side, read_recording

OTHER = "other"
_Item = TypeVar("_Item")


@dataclass(frozen=True, kw_only=True)
class Entry:
    """A row of a dataset's index. With an empty `label`, the recording labels its own rows.

    An empty `placement` is the wrist.
    """

    recording: Recording
    subject: str = ""
    label: str = ""
    trial: str = ""
    placement: str = ""


class RecordingRef(NamedTuple):
    """A Recording, or the path of one that is not yet read. Only a dataset's index gives the `placement`."""

    source: Recording | Path
    side: Side
    placement: str = ""


Datasets = PathLike | Iterable[PathLike | Entry]
Recordings = PathLike | Recording | Iterable[PathLike | Recording]


def clean_label(label: str) -> str:
    """Return a label without the differences that nobody sees: outer spaces, Unicode form, the case of "other"."""
    label = unicodedata.normalize("NFC", label.strip()).replace("\xa0", " ")
    return OTHER if label.casefold() == OTHER else label


def read_dataset(folder: PathLike) -> list[Entry]:
    """Read a dataset folder, given it or its index.csv."""
    index = find_index(folder)
    return [
        Entry(
            recording=read_recording(row.path, side=row.side),
            subject=row.cells.get("subject", ""),
            label=clean_label(row.cells["label"]),
            trial=row.cells.get("trial", ""),
            placement=row.placement,
        )
        for row in track(read_index(index), f"Reading {index.parent.resolve().name}")
    ]


def is_wrist(placement: str) -> bool:
    """Return whether an index's placement means the wrist, as an empty one does."""
    return not placement or any(word in placement.casefold() for word in ("wrist", "forearm"))


def gather_entries(datasets: Datasets) -> list[Entry]:
    """Read datasets into one list of entries to train on. Those not from a wrist are left out, with a note."""
    items: list[PathLike | Entry] = as_list(datasets)
    entries = [entry for item in items for entry in ([item] if isinstance(item, Entry) else read_dataset(item))]
    return _at_wrists(entries, [entry.placement for entry in entries])


def _at_wrists(items: list[_Item], placements: list[str]) -> list[_Item]:
    wrists = list(compress(items, map(is_wrist, placements)))
    if elsewhere := ", ".join(sorted({placement for placement in placements if not is_wrist(placement)})):
        if not wrists:
            raise RehabandError(
                f"No recording is from a wrist: their placement is {elsewhere}. "
                "Record a wrist, or write wrist in the placement column of index.csv."
            )
        notes.warning("%d recordings are left out, as not from a wrist: %s.", len(items) - len(wrists), elsewhere)
    return wrists


def as_list(given: PathLike | _Item | Iterable[PathLike | _Item]) -> list[PathLike | _Item]:
    """Return one path or item, or an iterable of them, as a list."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def list_recordings(recordings: Recordings, *, wrists_only: bool = False) -> list[RecordingRef]:
    """List the recordings among files, dataset folders and Recordings.

    Files that hold the sensors of one recording count once. `wrists_only` leaves out a dataset's other placements.
    """
    items: list[PathLike | Recording] = as_list(recordings)
    files = {Path(item) for item in items if not isinstance(item, Recording)}
    found: list[RecordingRef] = []
    joined: set[Path] = set()
    for item in items:
        if isinstance(item, Recording):
            found.append(RecordingRef(item, item.side))
        elif (path := Path(item)).is_dir() or path.name.casefold() == "index.csv":
            rows = read_index(find_index(item))
            if wrists_only:
                rows = _at_wrists(rows, [row.placement for row in rows])
            found += [RecordingRef(row.path, row.side, row.placement) for row in rows]
        elif path not in joined:
            found.append(RecordingRef(path, "left"))
            if files.intersection(companions(path)):
                joined |= set(Reader(path, is_quiet=True).paths) - {path}
    if not found:
        raise RehabandError("No recordings were given. Name at least one file or dataset folder.")
    if in_force().join and len(found) > 1:
        raise RehabandError("--join adds sensors to one recording, and several were given. Give them one at a time.")
    return found


def gather_recordings(recordings: Recordings, side: Side | None, *, wrists_only: bool = False) -> list[Recording]:
    """Read files, dataset folders and Recordings into one list. `side`, if given, overrides their own."""
    return read_listed(list_recordings(recordings, wrists_only=wrists_only), side)


def read_listed(listed: list[RecordingRef], side: Side | None) -> list[Recording]:
    """Read what `list_recordings` returned. `side`, if given, overrides each one's own."""
    files = sum(isinstance(one.source, Path) for one in listed)
    return [
        read_recording(item, side=side or own) if isinstance(item, Path) else replace(item, side=side) if side else item
        for item, own, _ in (track(listed, "Reading") if files > 9 else listed)
    ]
