"""Reading what a band has logged."""

import struct
from dataclasses import dataclass

from .._errors import RehabandError
from .._learning.classification import Bout
from .._recordings.stream import FRAME_S
from .._runtime.native import band
from .connection import connect
from .faults import explain_fault

_records = band["records"]
_FOLDER = "/journal"


@dataclass(frozen=True)
class LogEntry:
    """`kind` is boot, stream, fault, bout or stop. A bout's times count from the stream before it."""

    number: int
    boot: int
    uptime_s: float
    kind: str
    text: str
    bout: Bout | None = None


def read_log(*, port: str | None = None) -> list[LogEntry]:
    """The band's journal, oldest first. The band keeps it, and is left running."""
    with connect(port) as link:
        return parse_journal(b"".join(link.read_file(f"{_FOLDER}/{name}") for name in link.list_folder(_FOLDER)))


def parse_journal(data: bytes) -> list[LogEntry]:
    entries = []
    for version, kind, number, boot, uptime_ms, payload in _records.scan(data):
        if version > _records.VERSION:
            raise RehabandError(f"The journal is from a newer Rehaband (format {version}). Upgrade to read it.")
        entries.append(LogEntry(number, boot, uptime_ms / 1000, *_describe(kind, payload)))
    return entries


def _describe(kind: int, payload: bytes) -> tuple[str, str, Bout | None]:
    match kind:
        case _records.BOOT:
            model_id, right = struct.unpack(_records.BOOT_FIELDS, payload)
            return "boot", f"model {model_id.hex()}, {'right' if right else 'left'} wrist", None
        case _records.STREAM:
            chip_id, magnetometer = struct.unpack(_records.STREAM_FIELDS, payload)
            return (
                "stream",
                f"IMU {chip_id:#04x}, {'with a' if magnetometer else 'six axes, no'} magnetometer",
                None,
            )
        case _records.FAULT:
            return "fault", explain_fault(*struct.unpack(_records.FAULT_FIELDS, payload)), None
        case _records.BOUT:
            start, end, _, confidence = struct.unpack_from(_records.BOUT_FIELDS, payload)
            label = payload[struct.calcsize(_records.BOUT_FIELDS) :].decode(errors="replace")
            return (
                "bout",
                label,
                Bout(label, round(start * FRAME_S, 3), round(end * FRAME_S, 3), None, confidence / 1000),
            )
    return "stop", "interrupted by a host", None
