"""Works out each row's time, from a column of dates or numbers, or from a rate."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow.compute as pc

from ..._errors import RehabandError
from ..pieces import Piece, concatenate, take
from .cells import CellBatch, Cells
from .dates import DAY_S, DateParser
from .unit_inference import Floats, is_unix_time

_SPREADSHEET_EPOCH_DAYS = 25569
_MOST_ROWS_A_STAMP = 100_000


class TimeColumn:
    """Reads the rows' times in one pass through a file, in the column's own unit, with wraps undone.

    With no `column` it counts the rows. `wrap` is the reading at which the file's clock starts again from 0, if it
    does.
    """

    def __init__(self, column: int | None, date: int | None, date_parser: DateParser | None, wrap: int) -> None:
        self.date_parser = date_parser
        self._column, self._date, self._wrap = column, date, wrap
        self._rows, self._last = 0, np.nan

    def read(self, cells: Cells, batch: CellBatch) -> Floats:
        if self._column is None:
            self._rows += batch.count
            return np.arange(self._rows - batch.count, self._rows, dtype=np.float64)
        values, wrap = batch.values[self._column], self._wrap
        if self.date_parser:
            if self._date is not None:
                values = pc.binary_join_element_wise(batch.values[self._date], values, " ")
            values = self.date_parser.seconds(values, partial(cells.locate, batch, column=self._column))
            wrap = self.date_parser.wrap_s
        return self._unwrap(values, wrap) if wrap else np.asarray(values)

    def _unwrap(self, values: Floats, wrap: int) -> Floats:
        known = ~np.isnan(values)
        if not known.any():
            return values
        last = values[known][0] if np.isnan(self._last) else self._last
        # Only a fall from near the top to near the bottom is a wrap. Any other is the clock being set back.
        wraps = np.cumsum(np.diff(values[known], prepend=last % wrap) < -0.9 * wrap) + last // wrap
        values = values.copy()
        values[known] += wraps * wrap
        self._last = values[known][-1]
        return values

    def origin_s(self, first: float, scale: float) -> float:
        """Return a reading as seconds since 1970 if the file tells the date, else since its clock's own zero."""
        if self.date_parser:
            return first + DAY_S * next(iter(self.date_parser.first_days), 0)
        return (first - _SPREADSHEET_EPOCH_DAYS * (scale == DAY_S and first > _SPREADSHEET_EPOCH_DAYS)) * scale

    def start(self, first: float, scale: float) -> str | None:
        """Return a reading's date and time in ISO 8601, or None if they cannot be told."""
        seconds = self.origin_s(first, scale)
        if not is_unix_time(seconds) or (self.date_parser and len(self.date_parser.first_days) != 1):
            return None
        zoned = self.date_parser.zoned if self.date_parser else scale != DAY_S
        moment = datetime(1970, 1, 1, tzinfo=UTC if zoned else None) + timedelta(seconds=round(seconds, 3))
        return moment.isoformat(timespec="milliseconds")


def spread(pieces: Iterable[Piece], step_s: float, stamp_step_s: float, path: Path) -> Iterator[Piece]:
    """Give rows that share a stamp, as a coarse clock or a radio packet makes them, times of their own."""
    held: list[Piece] = []
    is_first = True
    for piece in pieces:
        piece = concatenate([*held, piece])
        t_s = piece["t_s"]
        starts = np.flatnonzero(np.diff(t_s, prepend=np.nan) != 0)
        held = [take(piece, slice(starts[-1], None))]
        if len(t_s) - starts[-1] > _MOST_ROWS_A_STAMP:
            raise RehabandError(f"{path}: the time stops advancing. State the rate with --rate, to do without it.")
        if len(starts) > 1:
            counts, spans = np.diff(starts), np.diff(t_s[starts])
            unbroken = (spans > 0) & (spans < 3.5 * stamp_step_s) & (spans < 1.5 * counts * step_s)
            steps = np.where(unbroken, spans / counts, step_s)
            firsts = t_s[starts[:-1]]
            if is_first and (counts[0] + 0.5) * step_s < spans[0] < 1.5 * stamp_step_s:  # begun part-way through a tick
                firsts[0], steps[0] = firsts[0] + spans[0] - counts[0] * step_s, step_s
            within = np.arange(starts[-1]) - np.repeat(starts[:-1], counts)
            is_first = False
            yield take(piece, slice(starts[-1])) | {
                "t_s": np.repeat(firsts, counts) + within * np.repeat(steps, counts)
            }
    for piece in held:
        yield piece | {"t_s": piece["t_s"] + np.arange(len(piece["t_s"])) * step_s}
