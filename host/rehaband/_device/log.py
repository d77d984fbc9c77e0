"""Reading what a band has logged."""

from dataclasses import dataclass
from datetime import UTC, datetime

from .._journal.blocks import FOLDER, parse_journal
from .._journal.events import Boot, Bout, Contact, Fault, Hour, Minute, Planned, Record, Sampling
from .._journal.faults import explain_fault
from .._progress import track
from .connection import connect
from .link import Link


@dataclass(frozen=True)
class LogEntry:
    """A record of block `number`. Its times count from the boot.

    `kind` is boot, plan, stream, fault, bout, minute, hour, stop or contact.
    """

    number: int
    boot: int
    uptime_s: float
    kind: str
    text: str
    bout: Bout | None = None
    minute: Minute | None = None


def read_log(*, port: str | None = None) -> list[LogEntry]:
    """The band's journal, oldest first. The band keeps it, and is left running."""
    with connect(port) as link:
        blocks = parse_journal(copy_journal(link)).blocks
    return [
        LogEntry(
            block.number,
            block.boot,
            record.start_s,
            *_describe(record),
            record if isinstance(record, Bout) else None,
            record if isinstance(record, Minute) else None,
        )
        for block in blocks
        for record in sorted(block.records, key=lambda record: record.start_s)
    ]


def copy_journal(link: Link) -> dict[str, bytes]:
    return {name: link.read_file(f"{FOLDER}/{name}") for name in track(link.list_folder(FOLDER), "Reading the journal")}


def _describe(record: Record) -> tuple[str, str]:
    match record:
        case Boot():
            return "boot", f"model {record.model_id}, {record.side} wrist, patient {record.patient or 'not named'}"
        case Planned():
            return "plan", f"{record.label}, {record.sets} x {record.reps} a day"
        case Sampling():
            magnetometer = "with a" if record.has_magnetometer else "six axes, no"
            return "stream", f"IMU {record.chip_id:#04x}, {magnetometer} magnetometer"
        case Fault():
            return "fault", explain_fault(record.code, record.detail)
        case Bout():
            return "bout", f"{record.label} x {record.reps}"
        case Minute():
            wear = {True: "worn", False: "not worn", None: "still"}[record.worn]
            return "minute", f"{wear}; {record.awake_s} s awake, {record.asleep_s} s asleep, {record.use_s} s of use"
        case Hour():
            return "hour", f"progress histograms of {sum(record.doshi)} windows"
        case Contact():
            moment = f"{datetime.fromtimestamp(record.host_utc, UTC):%Y-%m-%d %H:%M:%S} UTC"
            return "contact", f"clock {'set to' if record.clock_was_set else 'read at'} {moment}"
    return "stop", "interrupted by a host"
