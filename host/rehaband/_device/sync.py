"""From a band's journal into the patient database."""

from dataclasses import dataclass, field
from pathlib import Path

from .._band.remote.files import remove_tree
from .._band.remote.identity import unique_id
from .._clinic.database.connection import DEFAULT_DATABASE, check_zone, open_database
from .._clinic.database.intake import LoggedSet, store
from .._errors import RehabandError
from .._io.files import PathLike
from .._journal.blocks import FOLDER, UNSET_CLOCK, Block, parse_journal
from .._journal.events import Contact
from .._progress import notes
from .connection import VIRTUAL, connect
from .contact import set_clock
from .log import copy_journal
from .slots import installed_settings


@dataclass(frozen=True)
class SyncResult:
    """What was new. `clock_error_s` is how far the band's clock was ahead, or None if it had lost the time.

    `sets` are those that the band accepted, and `doubtful` those that nearly passed.
    """

    band: str
    database: str
    patients: list[str]
    blocks: int
    sets: list[LoggedSet]
    minutes: int
    faults: list[str]
    clock_error_s: int | None
    doubtful: list[LoggedSet] = field(default_factory=list)


def sync(*, port: str | None = None, database: PathLike = DEFAULT_DATABASE, zone: str | None = None) -> SyncResult:
    """Copy the journal into the database, set the band's clock, and free its flash. Safe to repeat or interrupt.

    `zone`, such as Europe/London, becomes the time zone of the band's patient. A new patient otherwise
    gets this computer's.
    """
    if zone is not None:
        check_zone(zone)
    with open_database(database, create=True) as db, connect(port) as link:
        band = link.call(unique_id).hex()
        if not link.list_folder(FOLDER):
            fix = "Start one that stays with `rehaband virtual`" if port == VIRTUAL else "Run `rehaband flash` first"
            raise RehabandError(f"The {'fresh virtual band' if port == VIRTUAL else 'board'} has no journal. {fix}.")
        logged_clock = set_clock(link)
        files = copy_journal(link)
        journal = parse_journal(files)
        intake = store(db, band, journal, installed_settings(link)[0].patient, zone)
        for name in _spent_segments(files):
            link.call(remove_tree, f"{FOLDER}/{name}")
        if not logged_clock and not set_clock(link):
            notes.warning("The band's clock could not be set. Run `rehaband flash` to repair its firmware.")
    if intake.elsewhere:
        notes.warning(
            "%s lacks what this band logged just before: that went into another database. Check --db.",
            Path(database).resolve(),
        )
    if journal.damage:
        damaged = sum(map(len, journal.damage))
        notes.warning("%d bytes of the journal were damaged. They are kept in the database, unread.", damaged)
    if intake.untimed_minutes:
        notes.warning(
            "The time of %d minutes cannot be known. Check this computer's clock, and run `rehaband doctor`.",
            intake.untimed_minutes,
        )
    found = (intake.patients, intake.blocks, intake.sets, intake.minutes, intake.faults)
    clock_error_s = _clock_error(journal.blocks) if logged_clock else None
    return SyncResult(band, str(database), *found, clock_error_s, intake.doubtful)


def _spent_segments(files: dict[str, bytes]) -> list[str]:
    """Return the segments to delete. The newest with a block stays: it carries the numbering and the clock on."""
    names = sorted(name for name in files if name.isdigit())
    kept = next((name for name in reversed(names) if parse_journal({name: files[name]}).blocks), None)
    return [name for name in names if name != kept]


def _clock_error(blocks: list[Block]) -> int | None:
    for block in reversed(blocks):
        for record in block.records:
            if isinstance(record, Contact) and not record.clock_was_set:
                return None if block.clock == UNSET_CLOCK else block.reading - record.host_utc
    return None
