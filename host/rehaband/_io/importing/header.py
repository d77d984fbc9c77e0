"""Finds where a file's samples start, and how they are written."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

from .names import key, parse_name
from .table import HEADER_WITHIN_LINES, SEPARATORS, split
from .units import UNITS, plain

_NUMBER = re.compile(r"[-+−]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?")
_CLOCK = re.compile(r"\d:\d\d")
_SAMPLE_LINES = 100


@dataclass(frozen=True)
class TableShape:
    """The outline of a table: the `titles` above it, its header, its separator and its first rows."""

    titles: list[str]
    names: list[str]  # empty where there is no header
    units: list[str]  # empty where there is no row of units
    separator: str
    first_line: int  # of the samples, from 1
    sample: list[list[str]]  # the first rows

    @property
    def width(self) -> int:
        return len(self.names) or Counter(map(len, self.sample)).most_common(1)[0][0]

    @property
    def filled_width(self) -> int:
        """The number of columns, without the empty ones that a separator at the end of each line makes."""
        return next((width for width in range(self.width, 0, -1) if self.cells(width - 1)), 0)

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.sample if column < len(row) and row[column]]

    def title(self, column: int) -> str:
        return (self.names and self.names[column].strip('"')) or str(column + 1)


def is_number(cell: str) -> bool:
    return len(cell) < 50 and bool(_NUMBER.fullmatch(cell))


def find_shape(lines: list[str], stated_names: Collection[str]) -> TableShape | None:
    """Find the table in a file's first lines: by a header that names sensors, or else by rows of numbers."""
    header = _named_header(lines, stated_names)
    if header is None:
        start = _first_numbers(lines)
        if start is None:
            return None
        first, separator = start
        header = _header_above(lines, first, separator)
        if header is None:
            return TableShape(lines[:first], [], [], separator, first + 1, _sample(lines, first, separator))
    at, separator = header
    names, units, first = split(lines[at], separator), list[str](), at + 1
    if separator == " " and names[0] in ("#", "%", "//"):
        del names[0]
    for number in range(at + 1, min(at + 5, len(lines))):
        cells = split(lines[number], separator)
        if _are_units(cells):
            units, first = [cell.strip("()[]") for cell in cells] + [""] * len(names), number + 1
        elif "".join(cells).strip("-=_ "):
            break
        else:
            first = number + 1
    return TableShape(lines[:at], names, units, separator, first + 1, _sample(lines, first, separator))


def _named_header(lines: list[str], stated_names: Collection[str]) -> tuple[int, str] | None:
    best, most = None, 2
    for number, line in enumerate(lines[:HEADER_WITHIN_LINES]):
        if not re.search(r"[^\W\deE]", line):
            continue
        for separator in [mark for mark in SEPARATORS if line.count(mark) > 1] or " ":
            cells = split(line, separator)
            if _is_sample(cells):
                if best:
                    return best
                continue
            known = sum(key(cell) in stated_names or bool((name := parse_name(cell)) and name.axis) for cell in cells)
            # Prose in a title has its x, y and z too, but no numbers to match beneath it.
            if known >= most and (separator != " " or _heads_numbers(lines, number)):
                best, most = (number, separator), known
                if "t_s" in cells and known > 2:
                    return best
    return best


def _heads_numbers(lines: list[str], number: int) -> bool:
    return any(_is_sample(split(line, " ")) for line in lines[number + 1 : number + 4])


def _is_sample(cells: list[str]) -> bool:
    numbers = sum(map(is_number, cells))
    return numbers >= 3 and 2 * numbers >= sum(map(bool, cells))


def _first_numbers(lines: list[str]) -> tuple[int, str] | None:
    for number, line in enumerate(lines[:HEADER_WITHIN_LINES]):
        # The comma comes late, because it may be the decimal mark.
        for separator in ";\t|, ":
            cells = split(line, separator)
            if _is_sample(cells) and not (separator == "," and re.search(r"\d \s*-?\d+,", line) and ":" not in line):
                below = [len(row) for row in _sample(lines[: number + 8], number, separator)]
                if 2 * below.count(len(cells)) >= len(below):
                    return number, separator
    return None


def _header_above(lines: list[str], first: int, separator: str) -> tuple[int, str] | None:
    width = len(split(lines[first], separator))
    for number in range(first - 1, max(first - 4, -1), -1):
        cells = split(lines[number], separator)
        if any(cells) and not _are_units(cells):
            named = sum(bool(cell) and not is_number(cell) for cell in cells)
            return (number, separator) if len(cells) == width and named >= max(3, width - 1) else None
    return None


def _are_units(cells: list[str]) -> bool:
    if any(is_number(cell) or _CLOCK.search(cell) for cell in cells):
        return False
    known = sum(any(plain(cell) in units for units in UNITS.values()) for cell in cells)
    return known > 1 or sum(cell.startswith(("[", "(")) or plain(cell) in ("unit", "units") for cell in cells) > 0


def _sample(lines: list[str], first: int, separator: str) -> list[list[str]]:
    return [cells for line in lines[first : first + _SAMPLE_LINES] if any(cells := split(line, separator))]
