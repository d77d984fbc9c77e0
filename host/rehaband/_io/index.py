"""Reads a dataset's index.csv, as a spreadsheet on any system saves it."""

import os
import unicodedata
from pathlib import Path
from typing import NamedTuple

from .._errors import RehabandError
from .._progress import notes
from .files import PathLike, TextFile
from .importing.layout import in_force
from .importing.names import key
from .importing.table import HEADER_WITHIN_LINES, SEPARATORS, check_version, rows, split
from .recording import Side

_LARGEST_BYTES = 64 * 10**6
_REQUIRED = ("file", "label")
_READ = (*_REQUIRED, "subject", "side", "trial", "reps", "placement")
_SIDES: dict[str, Side] = {"": "left", "left": "left", "l": "left", "right": "right", "r": "right"}
_NO_SIDE = ("affected", "unaffected")  # as stroke studies name the arms


class IndexRow(NamedTuple):
    """One row of an index. `line` is its line in the file, from 1."""

    path: Path
    side: Side
    cells: dict[str, str]  # every column, by its name in lower case
    line: int

    @property
    def placement(self) -> str:
        return self.cells.get("placement", "")


def find_index(folder: PathLike) -> Path:
    """Return the path of a dataset's index, given it or its folder."""
    path = Path(folder)
    index = _find(path, "index.csv") if path.is_dir() else path
    if index is None or not index.exists():
        raise RehabandError(f"There is no dataset at {folder}. Give a folder that holds an index.csv.")
    return index


def read_index(index: Path) -> list[IndexRow]:
    """Return the index's rows, having checked that each names a file and a known side."""
    text = b"".join(TextFile(index, "dataset index", _LARGEST_BYTES, in_force().encoding).batches()).decode()
    lines = unicodedata.normalize("NFC", text.replace("\0", "").rstrip("\x1a")).split("\n")
    at, separator, names = _header(index, lines)
    listed = []
    for line, row in rows(index, "\n".join(lines[at + 1 :]), at + 2, separator, len(names)):
        if list(map(key, row)) == names:
            continue
        cells = {name: cell.strip() for name, cell in zip(names, row, strict=False)}
        written = cells.get("side", "").casefold()
        side = _SIDES.get("" if written in _NO_SIDE else written)
        if side is None:
            raise RehabandError(f"{index}, line {line}: the side is {cells['side']!r}. Write left or right.")
        path = _find(index.parent, cells["file"].replace("\\", "/"))
        if path is None:
            raise RehabandError(f"{index}, line {line}: there is no file {cells['file']!r}. Correct or remove the row.")
        listed.append(IndexRow(path, side, cells, line))
    if not listed:
        raise RehabandError(f"{index} lists no recordings. Add a row for each file.")
    if unsided := sum(row.cells.get("side", "").casefold() in _NO_SIDE for row in listed):
        notes.warning(
            "%s: %d rows give the side as affected or unaffected, and are read as left. "
            "Write left or right before you train or classify on them.",
            index,
            unsided,
        )
    return listed


def _header(index: Path, lines: list[str]) -> tuple[int, str, list[str]]:
    """Find the header. Return its position in `lines`, its separator and its columns' names."""
    nearest: list[str] = []
    for at, line in enumerate(lines[:HEADER_WITHIN_LINES]):
        for separator in SEPARATORS:
            names = [key(cell) for cell in split(line, separator)]
            found = [name for name in _REQUIRED if name in names]
            if len(found) == len(_REQUIRED):
                if twice := [name for name in _READ if names.count(name) > 1]:
                    raise RehabandError(f"{index} has two columns named {twice[0]}. Remove or rename one.")
                return at, separator, names
            nearest = max(nearest, found, key=len)
        check_version(index, [line])
    missing = ", ".join(name for name in _REQUIRED if name not in nearest)
    raise RehabandError(
        f"{index} has no column {missing}. A dataset index is CSV with a header that names file, label."
    )


def _find(folder: Path, name: str) -> Path | None:
    """Find a file as Windows or macOS would: whatever its case, and however its accents are composed."""
    if os.path.isfile(folder / name):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
        return folder / name
    for part in Path(name).parts:
        matches = [path for path in folder.glob("*") if _folded(path.name) == _folded(part)]
        if part != ".." and len(matches) != 1:
            return None
        folder = folder / part if part == ".." else matches[0]
    return folder if folder.is_file() else None


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
