"""Stores a band's journal in the database: all that is new in it, or nothing."""

import hashlib
import json
import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import groupby
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from ..._journal.blocks import Block, Journal
from ..._journal.events import Boot, Bout, Contact, Doubtful, Fault, FirmwareId, Hour, Minute, Planned, Record
from ..._journal.faults import explain_fault
from ..._journal.times import block_times
from ..._journal.wear import settle_wear
from ..._progress import notes
from .connection import transaction


@dataclass(frozen=True)
class LoggedSet:
    """A set or a single motion. `start` is in the patient's zone, or None where it cannot be known.

    `side` is the wrist that the band was set for, and `side_seen` the one that it found itself on.
    The other figures are a `Bout`'s, and only a doubtful set has a `reason`.
    """

    patient: str
    start: datetime | None
    label: str
    reps: int
    duration_s: float
    confidence: float
    range_deg: int | None
    rep_s: float
    held_s: float | None = None
    travel_cm: int | None = None
    side_seen: str | None = None
    reason: str | None = None
    side: str | None = None

    @property
    def is_on_other_wrist(self) -> bool:
        """Whether the band saw the other wrist than it was set for."""
        return bool(self.side and self.side_seen and self.side != self.side_seen)


@dataclass
class Intake:
    """What one call of `store` added."""

    patients: list[str] = field(default_factory=list)
    blocks: int = 0
    sets: list[LoggedSet] = field(default_factory=list)
    doubtful: list[LoggedSet] = field(default_factory=list)
    minutes: int = 0
    untimed_minutes: int = 0
    elsewhere: bool = False  # the band's last sync was into another database
    faults: list[str] = field(default_factory=list)


def store(db: sqlite3.Connection, band: str, journal: Journal, patient_now: str, zone: str | None) -> Intake:
    """Store the journal's new blocks and their records, in one transaction, and return what was new.

    `patient_now` is the id that the band is flashed with. A band that was flashed with none stands for a patient
    itself.
    """
    intake, unnamed = Intake(), f"band-{band}"
    # Where a boot's own record is damaged, the boot before says who wore the band.
    boots = [record for block in journal.blocks for record in block.records if isinstance(record, Boot)]
    wearer = boots[0] if boots else Boot(0, "", "", True, patient_now)
    with transaction(db):
        if zone:
            sql = "INSERT INTO patients VALUES (?, ?) ON CONFLICT (id) DO UPDATE SET zone = excluded.zone"
            db.execute(sql, (patient_now or unnamed, zone))
        if journal.blocks:  # a sync leaves its last block on the band
            first = journal.blocks[0]
            intake.elsewhere = first.number > 1 and not journal.damage and not _is_stored(db, band, first.data)
        timed = zip(journal.blocks, block_times(journal.blocks), strict=True)
        boot_id = None
        for _, group in groupby(timed, key=lambda pair: pair[0].boot):
            pairs = list(group)
            records = [record for block, _ in pairs for record in block.records]
            wearer = next((one for one in records if isinstance(one, Boot)), replace(wearer, model_id=""))
            new = [(block, time) for block, time in pairs if not _is_stored(db, band, block.data)]
            if new and not any(isinstance(record, Contact) for record in records):
                named = replace(wearer, patient=wearer.patient or unnamed)
                boot_id = _store_boot(db, band, named, _zone_of(db, named.patient, zone), new, intake)
            for block, _ in new:
                _store_block(db, band, boot_id, block.number, block.data)
            intake.blocks += len(new)
        for stretch in journal.damage:
            _store_block(db, band, boot_id, None, stretch)
    return intake


def _store_boot(
    db: sqlite3.Connection,
    band: str,
    wearer: Boot,
    zone: ZoneInfo,
    new: list[tuple[Block, float | None]],
    intake: Intake,
) -> int | None:
    """Store one boot's new records, given each block with its Unix time. Return the boot's row id."""
    # Each record is timed from its own block, so the processor's drift cannot add up over a long boot.
    origins = [None if time is None else time - block.uptime_s for block, time in new]
    timed: list[tuple[Record, float | None]] = [
        (record, None if origin is None else round(origin + record.start_s, 2))
        for (block, _), origin in zip(new, origins, strict=True)
        for record in block.records
    ]
    setup = (wearer.model_id or None, wearer.side or None, wearer.affected)
    firmware = next(((one.release, one.digest) for one, _ in timed if isinstance(one, FirmwareId)), (None, None))
    boot = db.execute(
        "INSERT INTO boots VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (wearer.patient, band, new[0][0].boot, *setup, origins[0], new[-1][1], *firmware),
    ).lastrowid
    settled = iter(settle_wear([record for record, _ in timed if isinstance(record, Minute)]))

    def insert(table: str, values: Iterable[Any]) -> None:
        row = (boot, *values)
        db.execute(f"INSERT INTO {table} VALUES ({', '.join('?' * len(row))})", row)

    def insert_bout(table: str, bout: Bout, utc: float | None, unit_or_reason: str | None) -> LoggedSet:
        duration_s = round(bout.end_s - bout.start_s, 2)
        figures = (bout.confidence, bout.range_deg, bout.rep_s, bout.held_s, bout.travel_cm, bout.side_seen)
        insert(table, (utc, bout.start_s, duration_s, unit_or_reason, bout.label, bout.reps, *figures))
        start = None if utc is None else datetime.fromtimestamp(round(utc), zone)
        side = wearer.side or None
        return LoggedSet(wearer.patient, start, bout.label, bout.reps, duration_s, *figures, bout.reason, side)

    for one, utc in timed:
        match one:
            case Planned():
                insert("plans", (one.label, one.sets, one.reps, one.hold_s, one.weekdays))
            case Bout():
                unit = "motion" if one.range_deg is None and one.travel_cm is None else "set"
                intake.sets.append(insert_bout("sets", one, utc, unit))
            case Doubtful():
                intake.doubtful.append(insert_bout("doubtful_sets", one.bout, utc, one.bout.reason))
            case Minute():
                worn = next(settled).worn
                insert(
                    "minutes", (utc, one.start_s, one.awake_s, one.asleep_s, worn, one.use_s, one.active_s, one.bursts)
                )
                intake.minutes += 1
                intake.untimed_minutes += utc is None
            case Hour():
                insert("hours", (utc, one.start_s, json.dumps(one.doshi), json.dumps(one.steady)))
            case Fault():
                insert("faults", (utc, one.start_s, one.code, one.detail))
                intake.faults.append(explain_fault(one.code, one.detail))
    if wearer.patient not in intake.patients:
        intake.patients.append(wearer.patient)
    return boot


def _zone_of(db: sqlite3.Connection, patient: str, given: str | None) -> ZoneInfo:
    """Return a patient's time zone. A new patient is added, with the `given` zone or else this computer's."""
    if known := db.execute("SELECT zone FROM patients WHERE id = ?", (patient,)).fetchone():
        return ZoneInfo(known["zone"])
    zone = given or _own_zone()
    if not given:
        notes.warning("Days for the new patient %s are in the zone %s. `sync --zone` changes that.", patient, zone)
    db.execute("INSERT INTO patients VALUES (?, ?)", (patient, zone))
    return ZoneInfo(zone)


def _own_zone() -> str:
    from tzlocal import get_localzone_name

    try:
        name = get_localzone_name()
    except (KeyError, ValueError):
        name = None
    return name if name and name in available_timezones() else "UTC"


def _digest(band: str, data: bytes) -> bytes:
    """Return the key by which a stored block is known. Its number would not do: a wiped band starts again from 1."""
    return hashlib.sha256(band.encode() + data).digest()[:16]


def _is_stored(db: sqlite3.Connection, band: str, data: bytes) -> bool:
    return bool(db.execute("SELECT 1 FROM blocks WHERE digest = ?", (_digest(band, data),)).fetchone())


def _store_block(db: sqlite3.Connection, band: str, boot: int | None, number: int | None, data: bytes) -> None:
    db.execute("INSERT OR IGNORE INTO blocks VALUES (?, ?, ?, ?)", (_digest(band, data), boot, number, data))
