"""Dataset folders: an index.csv, and the recordings that it lists."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from .._errors import RehabandError
from .._files import PathLike
from .._progress import track
from .recording import Recording, Side, read_recording
from .table import Table

OTHER = "other"
_SIDES: dict[str, Side] = {"": "left", "left": "left", "l": "left", "right": "right", "r": "right"}


@dataclass(frozen=True, kw_only=True)
class Entry:
    """A row of a dataset's index. With an empty `label`, the recording labels its own rows."""

    recording: Recording
    subject: str = ""
    label: str = ""
    trial: str = ""


Datasets = PathLike | Iterable[PathLike | Entry]
Recordings = PathLike | Recording | Iterable[PathLike | Recording]


def clean_label(label: str) -> str:
    label = unicodedata.normalize("NFC", label.strip())
    return OTHER if label.casefold() == OTHER else label


def read_dataset(folder: PathLike) -> list[Entry]:
    """Read a dataset folder, given it or its index.csv."""
    index = Path(folder)
    if index.is_dir():
        index /= "index.csv"
    if not index.exists():
        raise RehabandError(f"There is no dataset at {folder}. Give a folder that holds an index.csv.")
    table = Table(index, "dataset index", ("file", "label"))
    wanted = {
        name: table.index(name) for name in ("file", "label", "subject", "side", "trial") if name in table.columns
    }
    entries = []
    for line, cells in track(list(table.rows()), f"Reading {index.parent.resolve().name}"):
        row = {name: cells[at].strip() for name, at in wanted.items()}
        side = _SIDES.get(row.get("side", "").casefold())
        if side is None:
            raise RehabandError(f"{index}, line {line}: the side is {row['side']!r}. Write left or right.")
        path = index.parent / row["file"].replace("\\", "/")
        if not path.is_file():
            raise RehabandError(f"{index}, line {line}: there is no file {row['file']!r}. Correct or remove the row.")
        entries.append(
            Entry(
                recording=read_recording(path, side=side),
                subject=row.get("subject", ""),
                label=clean_label(row["label"]),
                trial=row.get("trial", ""),
            )
        )
    if not entries:
        raise RehabandError(f"{index} lists no recordings. Add a row for each file.")
    return entries


def gather_entries(datasets: Datasets) -> list[Entry]:
    items = datasets if isinstance(datasets, Iterable) and not isinstance(datasets, str) else [datasets]
    return [entry for item in items for entry in ([item] if isinstance(item, Entry) else read_dataset(item))]


def gather_recordings(recordings: Recordings, side: Side | None) -> list[Recording]:
    """Files, dataset folders and Recordings as one list. `side`, if given, overrides their own."""
    items = recordings if isinstance(recordings, Iterable) and not isinstance(recordings, str) else [recordings]
    found: list[Recording] = []
    for item in items:
        if isinstance(item, Recording):
            found.append(item)
        elif Path(item).is_dir():
            found += [entry.recording for entry in read_dataset(item)]
        else:
            found.append(read_recording(item))
    if not found:
        raise RehabandError("No recordings were given. Name at least one file or dataset folder.")
    return [replace(recording, side=side) for recording in found] if side else found
