"""The dataset folder that a session adds to. Each trial is whole on disk before the next begins."""

import csv
import io
import re
from itertools import count
from pathlib import Path

from .._errors import RehabandError
from .._files import read_text, write_whole
from .._recordings.dataset import clean_label
from .._recordings.index import read_index
from .._recordings.names import key
from .._recordings.recording import Recording, Side
from .._recordings.table import SEPARATORS, split
from .protocol import Trial

_NEEDED = ("file", "subject", "side", "label", "trial")
_NEW_INDEX = ",".join((*_NEEDED, "lost_frames")) + "\n"


class Folder:
    """Rows are only ever appended to the index, so whatever else it holds stays."""

    def __init__(self, path: Path, subject: str) -> None:
        if path.exists() and not path.is_dir():
            raise RehabandError(f"{path} is a file. Give a folder for the dataset.")
        self.path, self.subject = path, subject
        self.side: Side = "left"
        self.written: list[Path] = []
        found = (file for file in sorted(path.glob("*")) if file.name.casefold() == "index.csv")
        self._index = next(found, path / "index.csv")
        self._files: dict[tuple[str, str, str], Path] = {}
        if self._read()[3]:
            for row in read_index(self._index):
                if row.cells["subject"] == subject:
                    self._files[row.side, clean_label(row.cells["label"]), row.cells["trial"]] = row.path

    def has(self, trial: Trial) -> bool:
        return self._key(trial) in self._files

    def save(self, trial: Trial, recording: Recording, lost_frames: int) -> None:
        """A trial that is done again replaces its file."""
        file = self._files.get(self._key(trial)) or self._free_name(trial)
        recording.save(file)
        text, separator, names, _ = self._read()
        values = (file.name, self.subject, self.side, trial.exercise.name, trial.round, lost_frames)
        cells = dict(zip((*_NEEDED, "lost_frames"), values, strict=True))
        row = io.StringIO()
        csv.writer(row, delimiter=separator, lineterminator="\n").writerow(cells.get(name, "") for name in names)
        lines = text.rstrip("\n").split("\n")
        if file in self.written:
            lines = [line for line in lines if file.name not in split(line, separator)]
        else:
            self.written.append(file)
        write_whole(self._index, "\n".join([*lines, row.getvalue()]))
        self._files[self._key(trial)] = file

    def _key(self, trial: Trial) -> tuple[str, str, str]:
        return self.side, trial.exercise.name, str(trial.round)

    def _free_name(self, trial: Trial) -> Path:
        stem = re.sub(r"[^\w-]+", "-", f"{self.subject}_{self.side}_{trial.exercise.name}_{trial.round:02}").strip("-")
        names = (self.path / f"{stem}{f'-{number}' * (number > 1)}.csv" for number in count(1))
        return next(name for name in names if not name.exists())

    def _read(self) -> tuple[str, str, list[str], bool]:
        """The index's text, separator and columns, and whether it has rows."""
        text = read_text(self._index, "dataset index") if self._index.exists() else ""
        lines = (text := text if text.strip() else _NEW_INDEX).split("\n")
        for at, line in enumerate(lines):
            for separator in SEPARATORS:
                names = [key(cell) for cell in split(line, separator)]
                if set(names) >= set(_NEEDED):
                    return text, separator, names, bool("".join(lines[at + 1 :]).strip(f"{separator} "))
        raise RehabandError(
            f"{self._index} lacks one of the columns {', '.join(_NEEDED)}. Add it, or record into another folder."
        )
