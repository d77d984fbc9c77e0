"""Exports sets and minutes as CSV, for R, pandas and spreadsheets."""

import codecs
import csv
import io
import re
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from ..._errors import RehabandError
from ..._io.files import PathLike
from ..._progress import track
from .connection import DEFAULT_DATABASE
from .days import local_time
from .patients import Patient, read_patients
from .private import private_file

_SHARED = ("arm", "side", "band", "boot", "model", "uptime_s")
_OWN = {
    "sets": ("unit", "label", "reps", "duration_s", "range_deg", "rep_s", "confidence"),
    "minutes": ("awake_s", "asleep_s", "worn", "use_s", "active_s", "bursts"),
}
# Some spreadsheets split at semicolons or tabs, so what follows one can start a cell too.
_FORMULA = re.compile(r"""(?:^|(?<=[;\t\r\n]))(?=[\s"]*[-=+@－＝＋＠])""")


@dataclass(frozen=True)
class ExportedRecords:
    """What `export_records` wrote. `sets` and `minutes` count the rows of the two `files`."""

    files: list[str]
    patients: list[str]
    sets: int
    minutes: int


def export_records(
    folder: PathLike, *, database: PathLike = DEFAULT_DATABASE, patient: str | None = None
) -> ExportedRecords:
    """Write sets.csv and minutes.csv, of one patient or of all. docs/report.md describes the columns."""
    folder = Path(folder)
    if folder.exists() and not folder.is_dir():
        raise RehabandError(f"{folder} is a file. Give a folder for sets.csv and minutes.csv.")
    paths = {table: folder / f"{table}.csv" for table in _OWN}
    counts = dict.fromkeys(_OWN, 0)
    with ExitStack() as stack, read_patients(database, patient) as (db, patients):
        files = {table: stack.enter_context(private_file(path)) for table, path in paths.items()}
        for table, file in files.items():
            if not all(text.isascii() for text in _texts(db, table, patients)):
                file.write(codecs.BOM_UTF8)  # Excel needs it to read UTF-8; base R is happier without
            file.write(_lines([("patient", "start", "day", *_SHARED, *_OWN[table])]))
        for one in track(patients, "Exporting patients"):
            for table, file in files.items():
                for rows in _batches(db, table, one):
                    file.write(_lines(rows))
                    counts[table] += len(rows)
        for file in files.values():
            file.flush()  # so that a full disk stops both files from taking the old ones' place
    return ExportedRecords([str(path) for path in paths.values()], [one.id for one in patients], **counts)


def _texts(db: sqlite3.Connection, table: str, patients: list[Patient]) -> Iterator[str]:
    for patient in patients:
        yield patient.id
        if table == "sets":
            sql = "SELECT DISTINCT label FROM sets JOIN boots ON boot = id WHERE patient = ?"
            yield from (label for (label,) in db.execute(sql, (patient.id,)))


def _batches(db: sqlite3.Connection, table: str, patient: Patient) -> Iterator[list[list[Any]]]:
    cursor = db.execute(
        f"""SELECT t.start_utc, CASE WHEN affected THEN 'affected' ELSE 'other' END, side, band, number, model,
                   uptime_s, {", ".join(_OWN[table])}
            FROM {table} AS t JOIN boots ON boot = id WHERE patient = ?
            ORDER BY t.start_utc IS NULL, t.start_utc, id, uptime_s""",
        (patient.id,),
    )
    while batch := cursor.fetchmany(10_000):
        rows = []
        for utc, *cells in batch:
            start = "" if utc is None else local_time(utc, patient.zone).isoformat()
            plain = (_as_text(cell) if isinstance(cell, str) else cell for cell in cells)
            rows.append([_as_text(patient.id), start, start[:10], *plain])
        yield rows


@lru_cache(maxsize=256)
def _as_text(cell: str) -> str:
    """Put an apostrophe before whatever a spreadsheet would run as a formula."""
    return _FORMULA.sub("'", cell)


def _lines(rows: Sequence[Sequence[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()
