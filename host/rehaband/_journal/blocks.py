"""The journal's files as blocks of records."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass

from .._band.journal import records as layout
from .._errors import RehabandError
from .events import RATE_HZ, UNIX_2000, Record, decode

FOLDER = "/journal"
DRAFT = "draft"
UNSET_CLOCK: int = layout.UNSET_CLOCK


@dataclass(frozen=True, eq=False)
class Block:
    """One checksummed write to the journal: a header, and the records in it."""

    number: int
    boot: int
    uptime_s: float
    clock: int
    reading: int  # Unix time, by that clock
    supply_mv: int
    records: list[Record]
    data: bytes


@dataclass(frozen=True)
class Journal:
    blocks: list[Block]
    damage: list[bytes]  # stretches of the segments that are no whole block


def parse_journal(files: Mapping[str, bytes]) -> Journal:
    """Read the `files` of a band's journal folder, given by name."""
    blocks, damage = [], []
    for name in sorted(name for name in files if name.isdigit()):
        data, at = files[name], 0
        for start, end in layout.scan(data):
            damage.append(data[at:start])
            blocks.append(_parse(data[start:end]))
            at = end
        damage.append(data[at:])
    draft = files.get(DRAFT, b"")
    for start, end in layout.scan(draft):
        block = _parse(draft[start:end])
        if not blocks or block.number > blocks[-1].number:  # otherwise it has been sealed since
            blocks.append(block)
    return Journal(blocks, [stretch for stretch in damage if stretch])


def _parse(data: bytes) -> Block:
    _, version, length, number, boot, time, clock, reading, supply_mv = struct.unpack_from(layout.HEADER, data)
    if version > layout.VERSION:
        raise RehabandError(f"The journal is from a newer Rehaband (format {version}). Upgrade to read it.")
    records, body = [], data[layout.HEADER_BYTES :][:length]
    while len(body) >= 2:
        records += decode(body[0], body[2 : 2 + body[1]])
        body = body[2 + body[1] :]
    return Block(number, boot, time / RATE_HZ, clock, UNIX_2000 + reading, supply_mv, records, data)
