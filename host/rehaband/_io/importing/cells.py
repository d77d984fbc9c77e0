"""Parses a table's wanted columns into arrays, a batch of lines at a time.

Arrow reads a batch if it can. A batch that it rejects is read cell by cell, which forgives more and can name the line
and the column of what it does not forgive.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from ..._errors import RehabandError
from ..files import TextFile
from .header import TableShape, is_number
from .names import key
from .table import Row, rows

MOST_ROWS = 100_000_000
_LARGEST_VALUE = 1e30
_MISSING = {"", "nan", "-nan", "na", "n/a", "null", "none", "#n/a", "-"}
_USUAL_MISSING = ["", "NA", "N/A", "#N/A", "null"]
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,' \xa0\u202f])\d{3}(?:\1\d{3})*(?:(?!\1)[.,](\d*))?")
_LINES_TO_JUDGE_A_CUT = 50


@dataclass(frozen=True)
class CellBatch:
    """The `count` rows that were parsed from `text`, which begins at the file's line `first_line`.

    `values` has, by column, a float array (NaN where empty) for numbers, and an Arrow array for text.
    """

    values: dict[int, Any]
    count: int
    text: bytes
    first_line: int


class Cells:
    """Parses the columns `numbers` and `texts` of a file. `cut_line` is set if its last line was cut short."""

    def __init__(self, file: TextFile, shape: TableShape, numbers: list[int], texts: list[int], blank: bytes) -> None:
        """Columns count from 0. `blank` lists the characters to read as spaces."""
        self.cut_line: int | None = None
        self._file, self._shape, self._numbers, self._texts, self._blank = file, shape, numbers, texts, blank
        self._separator = "\t" if shape.separator == " " else shape.separator
        self._width = shape.width
        sample = " ".join(cell for column in numbers for cell in shape.cells(column))
        self._decimal = "," if sample.count(",") > sample.count(".") else "."

    def batches(self) -> Iterator[CellBatch]:
        line, total, before = 1, 0, b""
        for text in self._texts_between_quotes():
            if line < self._shape.first_line:
                *skipped, text = text.split(b"\n", self._shape.first_line - line)
                line += len(skipped)
            text = self._tidy(text)
            first_line, line = line, line + text.count(b"\n")
            if not text.endswith(b"\n"):
                whole, end, last = text.rpartition(b"\n")
                if last.strip() and self._is_cut(last, (before + whole + end)[-50_000:]):
                    text, self.cut_line = whole + end, line
            before = text[-50_000:]
            batch = self._read_quickly(text, first_line, line - first_line) or self._read_slowly(text, first_line)
            total += batch.count
            # Half the forecast, because early rows may be shorter than later ones.
            if max(total, total / self._file.share_read / 2) > MOST_ROWS:
                raise RehabandError(f"{self._file.path} has more than {MOST_ROWS:,} rows, the limit. Split it.")
            if batch.count:
                yield batch

    def locate(self, batch: CellBatch, row: int, column: int) -> str:
        """Return a text cell's file, line and column, for a message.

        Empty lines make no row, so the line is that of the first cell with the same text.
        """
        cell, found = batch.values[column][row].as_py().strip(), self._rows(batch.text, batch.first_line)
        line = next((line for line, cells in found if cells[column].strip() == cell), batch.first_line)
        return f"{self._file.path}, line {line}, column {self._shape.title(column)}"

    def _texts_between_quotes(self) -> Iterator[bytes]:
        """Yield the file's text in batches that do not end inside a quoted cell."""
        batches = self._file.batches()
        for text in batches:
            yield text + next(batches, b"") if b'"' in text and text.count(b'"') % 2 else text

    def _tidy(self, text: bytes) -> bytes:
        if b"\0" in text or b"\x1a" in text:  # a logger's unwritten sectors, and the DOS end-of-file mark
            text = text.translate(None, b"\0\x1a")
        if self._blank:
            text = text.translate(bytes.maketrans(self._blank, b" " * len(self._blank)))
        if self._shape.separator == " ":
            text = b"\n".join(b"\t".join(line.split()) for line in text.split(b"\n"))
        return text

    def _is_cut(self, last: bytes, before: bytes) -> bool:
        """Return whether a last line with no line end stops short of what the lines before it hold."""
        above = [line.split(self._separator) for line in before.decode(errors="replace").split("\n")[:-1] if line]
        above, cells = above[-_LINES_TO_JUDGE_A_CUT:], last.decode().split(self._separator)
        if not above:
            return False
        if len(cells) < min(map(len, above)) or last.count(b'"') % 2:
            return True
        cell, ends = cells[-1].strip(), [row[-1].strip() for row in above]
        if self._width - 1 in self._texts:
            return cell not in ends and ends[-1].startswith(cell)
        if self._width - 1 not in self._numbers or not all(map(is_number, ends)):
            return False
        if not is_number(cell):
            return bool(re.fullmatch(r"[-+]?([\d.,]*[eE][-+]?)?", cell))
        tails = [len(end.partition(self._decimal)[2]) for end in (cell, *ends)]
        lost_exponent = "e" not in cell.lower() and all("e" in end.lower() for end in ends)
        return len(ends) >= 5 and (lost_exponent or tails[0] < min(tails[1:]))

    def _read_quickly(self, text: bytes, first_line: int, line_ends: int) -> CellBatch | None:
        """Parse a batch with Arrow. Return None if Arrow rejects it, or may have misread it."""
        width = max(
            self._width, text[: text.find(b"\n")].count(self._separator.encode()) + 1 if b'"' not in text else 0
        )
        kinds = {str(column): pa.float64() for column in self._numbers}
        kinds |= {str(column): pa.string() for column in self._texts}
        kinds |= {str(column): pa.null() for column in range(self._width, width)}  # separators that end each line
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(text),
                arrow_csv.ReadOptions(
                    use_threads=False, block_size=len(text) + 1, column_names=list(map(str, range(width)))
                ),
                arrow_csv.ParseOptions(delimiter=self._separator),
                arrow_csv.ConvertOptions(
                    column_types=kinds,
                    include_columns=list(kinds),
                    null_values=_USUAL_MISSING,
                    decimal_point=self._decimal,
                ),
            )
        except pa.ArrowInvalid:
            return None
        if b'"' in text and table.num_rows != line_ends + (not text.endswith(b"\n")):
            return None
        values = {column: table[str(column)].to_numpy() for column in self._numbers}
        if any((np.abs(numbers) > _LARGEST_VALUE).any() for numbers in values.values()):
            return None
        texts = {column: table[str(column)].combine_chunks() for column in self._texts}
        if b'"' in text and re.search(rb'[,;\t|] +"', text):  # Arrow takes a quote after a space literally
            return None
        return CellBatch(values | texts, table.num_rows, text, first_line)

    def _rows(self, text: bytes, first_line: int) -> Iterator[Row]:
        header = [key(name) for name in self._shape.names]
        for line, cells in rows(self._file.path, text.decode(), first_line, self._separator, self._width):
            if not (header and key(cells[-1]) == header[-1] and list(map(key, cells)) == header):  # joined files
                yield line, cells

    def _read_slowly(self, text: bytes, first_line: int) -> CellBatch:
        found = list(self._rows(text, first_line))
        values: dict[int, Any] = {column: self._column(found, column) for column in self._numbers}
        values |= {column: pa.array([cells[column] for _, cells in found], pa.string()) for column in self._texts}
        return CellBatch(values, len(found), text, first_line)

    def _column(self, found: list[Row], column: int) -> Any:
        cells = [cells[column] for _, cells in found]
        joined = " ".join(cells)
        other = "." if self._decimal == "," else ","
        if other not in joined and "_" not in joined:
            try:
                values = np.array([cell.replace(",", ".") or "nan" for cell in cells], dtype=np.float64)
                if not (np.abs(values) > _LARGEST_VALUE).any():
                    return values
            except ValueError:
                pass
        # A column that holds 0,25 does not mean a thousand by 1,250.
        either = any(other in cell and not _GROUPED.fullmatch(cell.strip()) for cell in cells)
        return np.array([self._number(cells[column], line, column, either) for line, cells in found])

    def _number(self, cell: str, line: int, column: int, either_mark: bool) -> float:
        text = cell.strip().lstrip("'").replace("−", "-")
        if text.casefold() in _MISSING:
            return math.nan
        problem = "is not a number. Correct or empty it"
        if grouped := _GROUPED.fullmatch(text):
            mark = grouped[1]
            if mark not in ".," or grouped[2] is not None or text.count(mark) > 1:
                text = text.replace(mark, "")
            elif mark != self._decimal and not either_mark:
                text, problem = "", "may hold a decimal mark or a thousands mark. Save it without thousands marks"
        try:
            if "_" not in text and abs(value := float(text.replace(",", "."))) <= _LARGEST_VALUE:
                return value
        except ValueError:
            pass
        place = f"{self._file.path}, line {line}, column {self._shape.title(column)}"
        raise RehabandError(f"{place}: {cell.strip()[:40]!r} {problem}.")
