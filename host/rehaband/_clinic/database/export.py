"""Exports sets, minutes and doubtful sets as CSV, for R, pandas and spreadsheets."""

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
from .wrists import AFFECTED, OTHER, Wrists, read_wrists

_SHARED = ("arm", "side", "band", "boot", "model", "uptime_s")
_FIGURES = ("label", "reps", "duration_s", "range_deg", "rep_s", "confidence", "held_s", "travel_cm", "side_seen")
_OWN = {
    "sets": ("unit", *_FIGURES),
    "minutes": ("awake_s", "asleep_s", "worn", "use_s", "active_s", "bursts"),
    "doubtful_sets": ("reason", *_FIGURES),
}
_LAST = ("firmware", "arm_unconfirmed")  # after each file's own columns, which released scripts may read by position
# Some spreadsheets split at semicolons or tabs, so what follows one can start a cell too.
_FORMULA = re.compile(r"""(?:^|(?<=[;\t\r\n]))(?=[\s"]*[-=+@－＝＋＠])""")


@dataclass(frozen=True)
class ExportedRecords:
    """What `export_records` wrote. `sets`, `minutes` and `doubtful_sets` count the rows of the three `files`."""

    files: list[str]
    patients: list[str]
    sets: int
    minutes: int
    doubtful_sets: int = 0


def export_records(
    folder: PathLike, *, database: PathLike = DEFAULT_DATABASE, patient: str | None = None
) -> ExportedRecords:
    """Write sets.csv, minutes.csv and doubtful_sets.csv, of one patient or of all. docs/report.md has the columns."""
    folder = Path(folder)
    if folder.exists() and not folder.is_dir():
        raise RehabandError(f"{folder} is a file. Give a folder for the CSV files.")
    paths = {table: folder / f"{table}.csv" for table in _OWN}
    counts = dict.fromkeys(_OWN, 0)
    with ExitStack() as stack, read_patients(database, patient) as (db, patients):
        files = {table: stack.enter_context(private_file(path)) for table, path in paths.items()}
        for table, file in files.items():
            if not all(text.isascii() for text in _texts(db, table, patients)):
                file.write(codecs.BOM_UTF8)  # Excel needs it to read UTF-8; base R is happier without
            file.write(_lines([("patient", "start", "day", *_SHARED, *_OWN[table], *_LAST)]))
        for one in track(patients, "Exporting patients"):
            wrists = read_wrists(db, one.id)
            for table, file in files.items():
                for rows in _batches(db, table, one, wrists):
                    file.write(_lines(rows))
                    counts[table] += len(rows)
        for file in files.values():
            file.flush()  # so that a full disk stops every file from taking the old ones' place
    return ExportedRecords([str(path) for path in paths.values()], [one.id for one in patients], **counts)


def _texts(db: sqlite3.Connection, table: str, patients: list[Patient]) -> Iterator[str]:
    for patient in patients:
        yield patient.id
        if "label" in _OWN[table]:
            sql = f"SELECT DISTINCT label FROM {table} JOIN boots ON boot = id WHERE patient = ?"
            yield from (label for (label,) in db.execute(sql, (patient.id,)))


def _batches(db: sqlite3.Connection, table: str, patient: Patient, wrists: Wrists) -> Iterator[list[list[Any]]]:
    cursor = db.execute(
        f"""SELECT t.start_utc, id, affected, uptime_s, side, band, number, model,
                   uptime_s, {", ".join(_OWN[table])}, firmware_release
            FROM {table} AS t JOIN boots ON boot = id WHERE patient = ?
            ORDER BY t.start_utc IS NULL, t.start_utc, id, uptime_s""",
        (patient.id,),
    )
    while batch := cursor.fetchmany(10_000):
        rows = []
        for utc, boot, affected, uptime_s, *cells in batch:
            arm, is_unconfirmed = wrists.arm_at(boot, AFFECTED if affected else OTHER, uptime_s)
            start = "" if utc is None else local_time(utc, patient.zone).isoformat()
            plain = (_as_text(cell) if isinstance(cell, str) else cell for cell in cells)
            rows.append([_as_text(patient.id), start, start[:10], arm, *plain, int(is_unconfirmed)])
        yield rows


@lru_cache(maxsize=256)
def _as_text(cell: str) -> str:
    """Put an apostrophe before whatever a spreadsheet would run as a formula."""
    return _FORMULA.sub("'", cell)


def _lines(rows: Sequence[Sequence[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()
