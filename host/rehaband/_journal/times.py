"""Works out when each block of a journal was written, in UTC. A time that cannot be known is None, never a guess."""

from collections.abc import Sequence
from dataclasses import dataclass

from .blocks import UNSET_CLOCK, Block
from .events import Contact, Stop

# A watch crystal is good to about 0.005 %. Beyond this, the band's clock or a host's was plainly wrong.
_MOST_DRIFT = 0.001
_MOST_ERROR_S = 120


@dataclass(frozen=True)
class _Anchor:
    """A host's visit: which of the band's clocks was in use, its reading, and the host's time, in Unix seconds."""

    clock: int
    reading: int
    utc: int


def block_times(blocks: Sequence[Block]) -> list[float | None]:
    """Return each block's Unix time in seconds, or None.

    The hosts' visits cut the journal into spans, and each span is timed by the visits at its ends.
    """
    times: list[float | None] = []
    span: list[Block] = []
    start = None
    for block in blocks:
        contact = next((record for record in block.records if isinstance(record, Contact)), None)
        if not contact:
            span.append(block)
            continue
        anchor = _Anchor(block.clock, block.reading, contact.host_utc)
        times += [*_time_span(span, start, None if contact.clock_was_set else anchor), contact.host_utc]
        span, start = [], anchor if contact.clock_was_set else None
    return times + _time_span(span, start, None)


def _time_span(blocks: list[Block], start: _Anchor | None, end: _Anchor | None) -> list[float | None]:
    """Return the times of the blocks between two visits. A block with no clock is timed from others of its boot."""
    times = [_by_set_clock(block, start, end) for block in blocks]
    if end:
        for at in _same_run_of_clock(blocks, end):
            if times[at] is None:
                times[at] = blocks[at].reading + end.utc - end.reading
    boots = {block.boot: time - block.uptime_s for block, time in zip(blocks, times, strict=True) if time is not None}
    return [
        boots[block.boot] + block.uptime_s if time is None and block.boot in boots else time
        for block, time in zip(blocks, times, strict=True)
    ]


def _by_set_clock(block: Block, start: _Anchor | None, end: _Anchor | None) -> float | None:
    """Return a block's time by a clock that had been set, corrected for drift, or None if it cannot be trusted."""
    if block.clock == UNSET_CLOCK or (start and start.clock == block.clock and block.reading < start.reading):
        return None
    if not end or end.clock != block.clock:
        return block.reading
    since = start.reading if start and start.clock == block.clock else block.reading
    error, elapsed = end.utc - end.reading, end.reading - since
    if block.reading > end.reading or abs(error) > _MOST_ERROR_S + _MOST_DRIFT * elapsed:
        return None
    return block.reading + error * (block.reading - since) / max(elapsed, 1)


def _same_run_of_clock(blocks: list[Block], end: _Anchor) -> list[int]:
    """Return the positions of the last blocks whose clock ran on unbroken to the host's visit.

    They go back to where the power may have failed.
    """
    found: list[int] = []
    reading, boot = end.reading, None
    for at in reversed(range(len(blocks))):
        block = blocks[at]
        stopped = any(isinstance(record, Stop) for record in block.records)
        if block.clock != end.clock or block.reading > reading or not (block.boot == boot or stopped):
            break
        found.append(at)
        reading, boot = block.reading, block.boot
    return found
