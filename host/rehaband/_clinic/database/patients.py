"""Finds patients in the database."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from ..._errors import RehabandError
from ..._io.files import PathLike
from .connection import open_database, transaction
from .versions import view_as_current

_MOST_LISTED = 20


@dataclass(frozen=True)
class Patient:
    id: str
    zone: ZoneInfo


@contextmanager
def read_patients(database: PathLike, patient: str | None) -> Iterator[tuple[sqlite3.Connection, list[Patient]]]:
    """Yield a view of the database that a sync cannot change halfway, and that patient, or all of them for None."""
    with open_existing(database) as db:
        db.execute("BEGIN")
        view_as_current(db)
        yield db, [_patient(*row) for row in find_zones(db, database, patient)]


@contextmanager
def change_patient(database: PathLike, patient: str) -> Iterator[tuple[sqlite3.Connection, Patient]]:
    """Yield the database within a transaction, and that patient. One of an older format can only be read."""
    with open_existing(database) as db, transaction(db):
        view_as_current(db)
        yield db, _patient(*find_zones(db, database, patient)[0])


@contextmanager
def open_existing(database: PathLike) -> Iterator[sqlite3.Connection]:
    """Open a database in the format that it has. An empty file is one with no patients."""
    if Path(database).is_file() and not Path(database).stat().st_size:
        raise _empty(database)
    with open_database(database) as db:
        yield db


def _empty(database: PathLike) -> RehabandError:
    return RehabandError(f"{database} has no patients yet. Run `rehaband sync` with a band that has been worn.")


def find_zones(db: sqlite3.Connection, database: PathLike, patient: str | None) -> list[tuple[str, str]]:
    """Return the id and zone of that patient, or of all for None. Raise RehabandError if there is none."""
    zones = {row["id"]: row["zone"] for row in db.execute("SELECT id, zone FROM patients ORDER BY id")}
    if not zones:
        raise _empty(database)
    if patient is None:
        return list(zones.items())
    if patient in zones:
        return [(patient, zones[patient])]
    listed = ", ".join(zones)
    if len(zones) > _MOST_LISTED:
        alike = get_close_matches(patient, zones, _MOST_LISTED, cutoff=0)
        listed = f"{', '.join(alike)} and {len(zones) - len(alike)} more"
    raise RehabandError(f"There is no patient {patient!r} in {database}. It has {listed}.")


def _patient(name: str, zone: str) -> Patient:
    try:
        return Patient(name, ZoneInfo(zone))
    except (ZoneInfoNotFoundError, ValueError):
        raise RehabandError(
            f"This computer does not know {zone!r}, the time zone of patient {name}. "
            "Upgrade the tzdata package, or give another with `rehaband sync --zone`."
        ) from None
