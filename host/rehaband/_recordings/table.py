"""Delimited text as people save it: any of the usual separators, title rows, empty rows, any case."""

import csv
import io
import math
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .._errors import RehabandError
from .._files import read_text

_SEPARATORS = ",;\t|"
_HEADER_WITHIN_LINES = 50
_MISSING = {"", "nan", "na", "n/a", "null", "none", "#n/a"}
_CHUNK_ROWS = 50_000

Row = tuple[int, list[str]]  # line number, cells


def _column_name(cell: str) -> str:
    return "_".join(cell.strip().strip('"').lstrip("#").casefold().replace("-", " ").split())


class Table:
    """The header is the first line that names all of `required`."""

    def __init__(self, path: Path, what: str, required: Sequence[str]) -> None:
        self.path = path
        self._text = io.StringIO(read_text(path, what))
        nearest: list[str] = []
        for number, line in enumerate(islice(self._text, _HEADER_WITHIN_LINES), 1):
            for separator in _SEPARATORS:
                self.columns = [_column_name(cell) for cell in line.split(separator)]
                found = [name for name in required if name in self.columns]
                if len(found) == len(required):
                    self._header_line, self._separator = number, separator
                    return
                nearest = max(nearest, found, key=len)
        missing = ", ".join(name for name in required if name not in nearest)
        raise RehabandError(
            f"{path} has no column {missing}. A {what} is CSV with a header that names {', '.join(required)}."
        )

    def index(self, name: str) -> int:
        if self.columns.count(name) > 1:
            raise RehabandError(f"{self.path} has two columns named {name}. Remove or rename one.")
        return self.columns.index(name)

    def rows(self) -> Iterator[Row]:
        """Each row that is not empty, padded to the header's width."""
        reader = csv.reader(self._text, delimiter=self._separator, skipinitialspace=True)
        width = len(self.columns)
        try:
            for cells in reader:
                line = self._header_line + reader.line_num
                if len(cells) != width:
                    if "".join(cells[width:]).strip():
                        raise RehabandError(
                            f"{self.path}, line {line}: {len(cells)} cells under {width} columns. "
                            f"Put quotes round a cell that holds {self._separator!r}."
                        )
                    cells += [""] * (width - len(cells))
                if cells[0].strip() or "".join(cells).strip():
                    yield line, cells
        except csv.Error as error:
            raise RehabandError(f"{self.path}, line {self._header_line + reader.line_num}: {error}.") from None

    def chunks(self) -> Iterator[list[Row]]:
        rows = self.rows()
        while chunk := list(islice(rows, _CHUNK_ROWS)):
            yield chunk

    def numbers(self, rows: Sequence[Row], name: str) -> NDArray[np.float64]:
        """A column's values, NaN where a cell is empty."""
        index = self.index(name)
        try:
            values = np.array([cells[index] for _, cells in rows], dtype=np.float64)
            if not np.isinf(values).any():
                return values
        except ValueError:
            pass
        return np.array([self._number(cells[index], line, name) for line, cells in rows])

    def _number(self, cell: str, line: int, name: str) -> float:
        text = cell.strip()
        if text.casefold() in _MISSING:
            return math.nan
        try:
            value = float(text.replace(",", ".").replace("−", "-"))
        except ValueError:
            value = math.inf
        if math.isinf(value):
            raise RehabandError(
                f"{self.path}, line {line}, column {name}: {text[:40]!r} is not a number. Correct or empty it."
            )
        return value
