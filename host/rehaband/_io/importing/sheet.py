"""Opens one file as a table of samples: its format, its columns, and its rows in the file's own units."""

import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import RehabandError
from ..files import TextFile, opened
from ..pieces import FIELDS, Piece, concatenate
from . import vendors
from .cells import Cells
from .columns import ColumnFinder, stated_names
from .dates import DateParser
from .header import find_shape, is_number
from .layout import DATE_ORDERS, Layout
from .names import key
from .table import HEADER_WITHIN_LINES, check_version
from .timestamps import TimeColumn

LARGEST_BYTES = 32 * 10**9
_HEAD_ROWS = 8192
_SOURCE_COLUMNS = ("sensor", "sensor_type", "sensortype", "sensor_id", "type", "device", "device_id", "devicename")


class Sheet:
    """One file's table. Opening it reads only the first rows, which `head` holds."""

    format: vendors.Format
    has_dates: bool
    _increment: int | None

    def __init__(self, path: Path, layout: Layout, joined: bool) -> None:
        self.path, self.layout = path, layout
        self.file = TextFile(path, "recording", LARGEST_BYTES, layout.encoding)
        if (inputs := opened.get()) is not None:
            inputs.add(path)
        self._find_format()
        self.finder = ColumnFinder(path, self.shape, self.format, layout, joined)
        self.columns = self.finder.find()
        if not self.columns.sensors.keys() - {"pixels"}:
            raise self.without_acceleration()
        if self.columns.ours:
            self.format = vendors.OURS
        self._refuse_interleaving()
        self._find_time_column()
        texts = [self.columns.label, *([self.columns.time, self.columns.date] if self.has_dates else [])]
        numbers = [at for columns in self.columns.sensors.values() for at in columns]
        numbers += [at for at in (self.columns.time, self._increment) if at is not None and at not in texts]
        self.cells = Cells(self.file, self.shape, numbers, [at for at in texts if at is not None], self.format.blank)
        self._read_head()

    def rows(self) -> Iterator[Piece]:
        """Yield all rows, unscaled: `t_s` holds the time column's readings in the file's own unit."""
        return iter([self.head]) if self._is_all_head else self._read()

    def without_acceleration(self) -> RehabandError:
        has = f"Its columns are {', '.join(self.shape.names)[:200]}" if self.shape.names else "It has no header"
        return RehabandError(
            f"{self.path} has no column ax_g, ay_g, az_g, nor acceleration under another usual name. {has}. "
            "State the columns by name or number, as in --columns t=1,ax=2,ay=3,az=4, "
            "or add the accelerometer's file with --join."
        )

    def _read_head(self) -> None:
        head: list[Piece] = []
        self._is_all_head = True
        for rows in self._read():
            head.append(rows)
            if self.file.share_read < 1 and sum(len(rows["t_s"]) for rows in head) >= _HEAD_ROWS:
                self._is_all_head = False
                break
        if not head:
            raise too_short(self.path)
        self.head = concatenate(head)

    def _find_format(self) -> None:
        start = b""
        for batch in self.file.batches():
            start += batch
            if start.count(b"\n") > 2 * HEADER_WITHIN_LINES:
                break
        lines = [line.replace(b"\0", b"").decode()[:20_000] for line in start.split(b"\n", 2 * HEADER_WITHIN_LINES)]
        # Some formats are no table until characters are blanked, and some are refused whatever their shape.
        known = vendors.recognise("\n".join(line[:300] for line in lines[:20]))
        if known.refusal:
            raise RehabandError(f"{self.path} {known.refusal}.")
        lines = [line.translate(dict.fromkeys(known.blank, " ")) for line in lines[: 2 * HEADER_WITHIN_LINES]]
        shape = find_shape(lines, stated_names(self.layout))
        check_version(self.path, shape.titles if shape else lines)
        if shape is None:
            raise RehabandError(
                f"{self.path} has no column t_s, ax_g, ay_g, az_g, and no rows of numbers in its first "
                f"{HEADER_WITHIN_LINES} lines. Give a table of samples as CSV."
            )
        if not shape.sample:
            raise too_short(self.path)
        self.shape, self.description = shape, vendors.describe(shape)
        self.format = known if known.blank else vendors.recognise(self.description)
        if not shape.names and not {0, shape.filled_width} & self.format.positions.keys():
            self.format = vendors.TABLE

    def _refuse_interleaving(self) -> None:
        for at, name in enumerate(self.shape.names if not self.columns.ours else []):
            cells = self.shape.cells(at) if key(name) in _SOURCE_COLUMNS else []
            if sum(map(str.__ne__, cells, cells[1:])) > len(set(cells)):
                raise RehabandError(
                    f"{self.path} mixes the rows of several sensors: column {name} holds "
                    f"{', '.join(sorted(set(cells)))[:80]}. Save each sensor's rows in a file of its own."
                )

    def _find_time_column(self) -> None:
        """Decide what times the rows. Sets `tick`, the unit of a format's own clock, and `counts_samples`."""
        known, columns = self.format, self.columns
        self.tick, self._wrap, self._increment = "", 0, None
        self.counts_samples = columns.time is None
        ticks = self._filled(known.ticks[0]) if known.ticks and not self.layout.rate_hz else None
        if known.ticks and ticks is not None and columns.time in (None, ticks):
            (_, self.tick, self._wrap), columns.time, self.counts_samples = known.ticks, ticks, False
        if columns.time is None and known.counter:
            columns.time, self._wrap = self._filled(known.counter[0]), known.counter[1]
            self._increment = self._filled(known.increment)
        if columns.label is not None and columns.label in (columns.time, self._increment):
            raise RehabandError(f"{self.path}: column {self.shape.title(columns.label)} is no label. Check --columns.")
        stamps = [] if columns.time is None else self.shape.cells(columns.time)
        self.has_dates = 2 * sum(":" in stamp for stamp in stamps) > len(stamps)
        if self.has_dates and not re.fullmatch(r"[\d:., ]+([ap]m)?", stamps[0], re.IGNORECASE):
            columns.date = None  # the stamps have their own
        if self.has_dates and columns.date is None and re.fullmatch(r"\d+:\d\d", stamps[0]):
            raise RehabandError(
                f"{self.path}: the time {stamps[0]} may be hours and minutes, or minutes and seconds. "
                "Export it with seconds, or state the rate with --rate."
            )
        if not self.has_dates and stamps and not any(map(is_number, stamps)) and re.search(r"\d[-/]\d", stamps[0]):
            raise RehabandError(f"{self.path} has dates but no times of day. State the rate with --rate.")

    def _filled(self, name: str) -> int | None:
        at = self.finder.position(name)
        return at if at is not None and self.shape.cells(at) else None

    def _date_order(self) -> str | None:
        stated = vendors.search(self.format.date_order, self.description)
        order = "".join(dict.fromkeys(re.findall("[dmy]", stated[1].casefold()))) if stated else None
        return self.layout.date_order or (order if order in DATE_ORDERS else None)

    def _read(self) -> Iterator[Piece]:
        columns = self.columns
        date_parser = DateParser(self._date_order()) if self.has_dates else None
        self.time_column = time_column = TimeColumn(columns.time, columns.date, date_parser, self._wrap)
        for batch in self.cells.batches():
            piece: Piece = {"t_s": time_column.read(self.cells, batch)}
            for sensor, positions in columns.sensors.items():
                values = [-batch.values[at] if at in columns.negated else batch.values[at] for at in positions]
                piece[FIELDS[sensor]] = np.column_stack(values)
            if columns.label is not None:
                piece["labels"] = _labels(batch.values[columns.label])
            if self._increment is not None:
                piece["increment"] = batch.values[self._increment]
            yield piece


def too_short(path: Path | str) -> RehabandError:
    return RehabandError(f"{path} has fewer than two whole samples. Record it again.")


def _labels(cells: Any) -> NDArray[np.object_]:
    """Return a column's labels, with one string object for each label however many rows have it."""
    coded = cells.dictionary_encode()
    labels = np.array(
        [unicodedata.normalize("NFC", label.strip()) for label in coded.dictionary.to_pylist()], dtype=object
    )
    return np.asarray(labels[coded.indices.to_numpy()])
