"""Splits delimited text as people save it, with any of the usual separators, title rows and empty rows."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..._errors import RehabandError

SEPARATORS = ",;\t|"
HEADER_WITHIN_LINES = 200
_VERSION = 1

Row = tuple[int, list[str]]  # line number, cells


def split(line: str, separator: str) -> list[str]:
    """Return one line's cells. A space as the separator stands for any run of white space."""
    if separator == " ":
        return re.findall(r'"[^"]*"|\S+(?: [(\[]\S*[)\]])?', line)
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]
    except csv.Error:
        return []


def check_version(path: Path, titles: Sequence[str]) -> None:
    """Refuse a file whose title rows say that a newer Rehaband wrote it."""
    for title in titles:
        stated = re.match(r"\W*rehaband (recording|dataset) version (\d{1,9})", title, re.IGNORECASE)
        if stated and int(stated[2]) > _VERSION:
            raise RehabandError(f"{path} was made by a newer Rehaband (version {stated[2]}). Upgrade to read it.")


def rows(path: Path, text: str, first_line: int, separator: str, width: int) -> Iterator[Row]:
    """Yield the line number and cells of each row that is neither empty nor a comment, padded to `width`."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = following = first_line
    try:
        for cells in reader:
            line, following = following, first_line + reader.line_num
            if following > line + 1 and any(
                part.count(separator) >= width - 1 for cell in cells for part in cell.split("\n")[1:]
            ):
                raise RehabandError(f"{path}, line {line}: a quote is opened and not closed. Remove or close it.")
            if not "".join(cells).strip() or _is_comment(cells, width):
                continue
            if "".join(cells[width:]).strip():
                raise RehabandError(
                    f"{path}, line {line}: {len(cells)} cells under {width} columns. "
                    f"Put quotes round a cell that holds {separator!r}, or remove the line."
                )
            yield line, cells + [""] * (width - len(cells))
    except csv.Error:
        raise RehabandError(f"{path}, line {following}: a cell has no end. Check its quotes.") from None


def _is_comment(cells: list[str], width: int) -> bool:
    # A whole row that starts with #N/A, or with a file called #3.csv, is data.
    return cells[0].startswith(("# ", "//", "```")) or (cells[0].startswith("#") and len(cells) != width)
