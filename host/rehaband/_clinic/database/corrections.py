"""Stores what a therapist has put right, as rows beside the band's records. An undone row stays, and is not applied."""

import json
import sqlite3
import time
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Correction:
    """A statement about a patient's records from `start_utc` to `end_utc`, both included.

    Its kind decides the keys of `value`. The rows of one command share `made_utc`.
    """

    id: int
    made_utc: float
    start_utc: float
    end_utc: float
    value: dict[str, str]
    reason: str | None


def read_corrections(db: sqlite3.Connection, patient: str, kind: str) -> list[Correction]:
    """Return the patient's corrections of one kind that have not been undone, oldest first."""
    rows = db.execute(
        """SELECT id, made_utc, start_utc, end_utc, value, reason FROM corrections
           WHERE patient = ? AND kind = ? AND undone_utc IS NULL ORDER BY id""",
        (patient, kind),
    )
    return [Correction(**{**row, "value": json.loads(row["value"])}) for row in rows]


def add_corrections(
    db: sqlite3.Connection,
    patient: str,
    kind: str,
    spans_utc: Iterable[tuple[float, float]],
    value: dict[str, str],
    reason: str | None,
) -> None:
    """Store one statement, as a row for each span of time that it covers."""
    now = time.time()
    reason = reason.encode(errors="replace").decode() if reason else None  # a shell can pass bytes that are no UTF-8
    db.executemany(
        "INSERT INTO corrections VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, NULL)",
        [(patient, now, kind, *span, json.dumps(value), reason) for span in spans_utc],
    )


def undo_corrections(db: sqlite3.Connection, corrections: Iterable[Correction]) -> None:
    now = time.time()
    db.executemany("UPDATE corrections SET undone_utc = ? WHERE id = ?", [(now, one.id) for one in corrections])
