"""Adds a session's trials to a dataset folder. Each trial is whole on disk before the next begins."""

import csv
import io
import re
from collections.abc import Collection
from itertools import count
from pathlib import Path
from typing import NamedTuple

from .._errors import RehabandError
from .._io.dataset import clean_label, is_wrist
from .._io.files import read_text, write_whole
from .._io.importing.names import key
from .._io.importing.table import SEPARATORS, split
from .._io.index import IndexRow, read_index
from .._io.pieces import Piece
from .decoding import to_recording
from .placements import Place
from .protocol import Trial

_NEEDED = ("file", "subject", "side", "label", "trial")
_NEW_INDEX = ",".join((*_NEEDED, "lost_frames")) + "\n"


class Take(NamedTuple):
    """One band's part of a trial."""

    place: Place
    label: str
    samples: Piece
    lost_frames: int


class DatasetFolder:
    """The folder that one subject's trials are saved in. `without` names the sensors to leave out.

    The index only ever gains rows and columns, so whatever else it holds stays.
    """

    def __init__(self, path: Path, subject: str, without: Collection[str]) -> None:
        if path.exists() and not path.is_dir():
            raise RehabandError(f"{path} is a file. Give a folder for the dataset.")
        self.path, self.subject, self._without = path, subject, without
        found = (file for file in sorted(path.glob("*")) if file.name.casefold() == "index.csv")
        self._index = next(found, path / "index.csv")
        lines, at, separator, _ = self._read()
        rows = read_index(self._index) if "".join(lines[at + 1 :]).strip(f"{separator} ") else []
        self._earlier = [row for row in rows if row.cells["subject"] == subject]
        self._written: dict[tuple[str, int], list[Path]] = {}

    @property
    def written(self) -> list[Path]:
        return [file for files in self._written.values() for file in files]

    def make(self) -> None:
        """Create the folder now, so that a bad path is refused before anyone has exercised."""
        try:
            self.path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise RehabandError(f"Cannot make {self.path}: {error.strerror}. Choose another place.") from None

    def has(self, trial: Trial, places: list[Place]) -> bool:
        """Return whether the folder holds this trial. For two places, only a pair recorded together counts."""
        rows = [row for row in self._earlier if row.cells["trial"] == str(trial.round)]
        return (trial.exercise.name, trial.round) in self._written or any(
            sorted(map(str, places)) == sorted(str(_place(one)) for one in (row, *others))
            for row in rows
            if clean_label(row.cells["label"]) == trial.exercise.name
            for others in ([], [one for one in rows if one.cells["file"] == row.cells.get("paired_with")])
        )

    def next_free_number(self) -> int:
        """Return the first trial number that none of the subject's unlabelled recordings has."""
        taken = {row.cells["trial"] for row in self._earlier if not row.cells["label"]}
        return next(number for number in count(1) if str(number) not in taken)

    def save(self, name: str, number: int, takes: list[Take]) -> None:
        """Write a file for each take of a trial, and list them in the index.

        Saving a trial again replaces this session's files of it. Those of earlier sessions are never replaced.
        """
        again = self._written.get((name, number), [])
        files = []
        for at, take in enumerate(takes):
            files.append(again[at] if again else self._free_name(take.place, name, number))
            to_recording(take.samples, self._without).save(files[-1])
        lines, at, separator, names = self._read()
        if len(takes) > 1 or takes[0].place.placement != "wrist":
            added = [column for column in ("placement", "paired_with")[: len(takes)] if column not in names]
            lines[at], names = separator.join([lines[at], *added]), names + added
        lines = [line for line in lines if not any(file.name in split(line, separator) for file in again)]
        rows = io.StringIO()
        for take, file, partner in zip(takes, files, files[::-1], strict=True):
            cells = dict(zip(_NEEDED, (file.name, self.subject, take.place.side, take.label, number), strict=True))
            cells |= {"lost_frames": take.lost_frames, "placement": take.place.placement}
            cells["paired_with"] = partner.name * (partner != file)
            csv.writer(rows, delimiter=separator, lineterminator="\n").writerow(cells.get(one, "") for one in names)
        write_whole(self._index, "\n".join([*lines, rows.getvalue()]))
        self._written[name, number] = files

    def _free_name(self, place: Place, name: str, number: int) -> Path:
        worn = place.side if place.placement == "wrist" else f"{place.side}_{place.placement}"
        stem = re.sub(r"[^\w-]+", "-", f"{self.subject}_{worn}_{name or 'free'}_{number:02}").strip("-")
        names = (self.path / f"{stem}{f'-{copy}' * (copy > 1)}.csv" for copy in count(1))
        return next(name for name in names if not name.exists())

    def _read(self) -> tuple[list[str], int, str, list[str]]:
        """Return the index's lines, which of them is the header, its separator and its columns."""
        text = read_text(self._index, "dataset index") if self._index.exists() else ""
        lines = (text if text.strip() else _NEW_INDEX).rstrip("\n").split("\n")
        for at, line in enumerate(lines):
            for separator in SEPARATORS:
                names = [key(cell) for cell in split(line, separator)]
                if set(names) >= set(_NEEDED):
                    return lines, at, separator, names
        raise RehabandError(
            f"{self._index} lacks one of the columns {', '.join(_NEEDED)}. Add it, or record into another folder."
        )


def _place(row: IndexRow) -> Place:
    return Place(row.side, "wrist" if is_wrist(row.placement) else row.placement.casefold())
