"""Finds patients in the database, and removes them."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from ..._errors import RehabandError
from ..._io.files import PathLike
from .connection import DEFAULT_DATABASE, open_database, transaction

_MOST_LISTED = 20


@dataclass(frozen=True)
class Patient:
    id: str
    zone: ZoneInfo


@dataclass(frozen=True)
class Removal:
    """What the database held of the patient. `bands` may still hold the id, until they are flashed again."""

    patient: str
    sets: int
    minutes: int
    bands: list[str]


@contextmanager
def read_patients(database: PathLike, patient: str | None) -> Iterator[tuple[sqlite3.Connection, list[Patient]]]:
    """Yield a view of the database that a sync cannot change halfway, and that patient, or all of them for None."""
    with _open(database) as db:
        db.execute("BEGIN")
        yield db, [_patient(*row) for row in _find(db, database, patient)]


def remove_patient(patient: str, *, database: PathLike = DEFAULT_DATABASE, dry_run: bool = False) -> Removal:
    """Erase a patient and all their records from the database's file, for good. `dry_run` only counts them."""
    with _open(database) as db:
        with transaction(db):
            _find(db, database, patient)
            sets, minutes = (
                db.execute(
                    f"SELECT count(*) FROM {table} JOIN boots ON boot = id WHERE patient = ?", (patient,)
                ).fetchone()[0]
                for table in ("sets", "minutes")
            )
            bands = db.execute("SELECT DISTINCT band FROM boots WHERE patient = ? ORDER BY band", (patient,))
            removal = Removal(patient, sets, minutes, [band for (band,) in bands])
            if dry_run:
                return removal
            # A damaged stretch is filed under a band's last wearer, or under nobody, whoever it names.
            db.execute(
                """DELETE FROM blocks WHERE number IS NULL AND instr(data, :name) AND (boot IS NULL OR boot IN
                   (SELECT id FROM boots WHERE band IN (SELECT band FROM boots WHERE patient = :patient)))""",
                {"name": patient.encode(), "patient": patient},
            )
            db.execute("DELETE FROM patients WHERE id = ?", (patient,))
        try:
            db.execute("VACUUM")  # secure_delete misses the copies that rows leave when pages are split
        except sqlite3.Error as error:
            raise RehabandError(
                f"The patient was removed, but {database} could not be rewritten ({error}), so traces may remain. "
                "Free twice its size on the disk, close other programs, and run VACUUM on it with sqlite3."
            ) from None
    return removal


@contextmanager
def _open(database: PathLike) -> Iterator[sqlite3.Connection]:
    if Path(database).is_file() and not Path(database).stat().st_size:
        raise _empty(database)
    with open_database(database) as db:
        yield db


def _empty(database: PathLike) -> RehabandError:
    return RehabandError(f"{database} has no patients yet. Run `rehaband sync` with a band that has been worn.")


def _find(db: sqlite3.Connection, database: PathLike, patient: str | None) -> list[tuple[str, str]]:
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
