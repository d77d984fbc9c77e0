"""Erases a patient from the database and from its backups."""

import sqlite3
from dataclasses import dataclass, field
from pathlib import Path

from ..._errors import RehabandError
from ..._io.files import PathLike
from .backups import find_backups, unfinished_backup
from .connection import DEFAULT_DATABASE, open_database, transaction
from .patients import find_zones, open_existing


@dataclass(frozen=True)
class Removal:
    """What the database held of the patient. `bands` may still hold the id, until they are flashed again.

    `backups` are the copies from before an upgrade, from which the patient is erased too.
    """

    patient: str
    sets: int
    minutes: int
    bands: list[str]
    backups: list[str] = field(default_factory=list)


def remove_patient(patient: str, *, database: PathLike = DEFAULT_DATABASE, dry_run: bool = False) -> Removal:
    """Erase a patient and all their records from the database's file, for good. `dry_run` only counts them.

    They are also erased from the backup that an upgrade left beside it.
    """
    with open_existing(database) as db:
        with transaction(db):
            find_zones(db, database, patient)
            sets, minutes = (
                db.execute(
                    f"SELECT count(*) FROM {table} JOIN boots ON boot = id WHERE patient = ?", (patient,)
                ).fetchone()[0]
                for table in ("sets", "minutes")
            )
            bands = db.execute("SELECT DISTINCT band FROM boots WHERE patient = ? ORDER BY band", (patient,))
            backups = [str(path) for path in find_backups(Path(database))]
            removal = Removal(patient, sets, minutes, [band for (band,) in bands], backups)
            if dry_run:
                return removal
            _delete(db, removal)
            # Before the commit: while the database still has the patient, a failed removal can be repeated.
            unfinished_backup(Path(database)).unlink(missing_ok=True)
            for backup in backups:
                _erase_from_backup(backup, removal)
        try:
            db.execute("VACUUM")  # secure_delete misses the copies that rows leave when pages are split
        except sqlite3.Error as error:
            raise RehabandError(
                f"The patient was removed, but {database} could not be rewritten ({error}), so traces may remain. "
                "Free twice its size on the disk, close other programs, and run VACUUM on it with sqlite3."
            ) from None
    return removal


def _erase_from_backup(backup: str, removal: Removal) -> None:
    try:
        with open_database(backup) as db:
            with transaction(db):
                _delete(db, removal)
            db.execute("VACUUM")
    except RehabandError as error:
        raise RehabandError(
            f"The backup {backup} is damaged, read-only or in use, or the disk is full, so the patient cannot be "
            "erased from it, and is still in the database too. Mend that or delete the backup, and try again."
        ) from error


def _delete(db: sqlite3.Connection, removal: Removal) -> None:
    # A damaged stretch is filed under a band's last wearer, or under nobody, whoever it names.
    bands = ", ".join("?" * len(removal.bands))
    db.execute(
        f"""DELETE FROM blocks WHERE number IS NULL AND instr(data, ?)
            AND (boot IS NULL OR boot IN (SELECT id FROM boots WHERE band IN ({bands})))""",
        (removal.patient.encode(), *removal.bands),
    )
    db.execute("DELETE FROM patients WHERE id = ?", (removal.patient,))
