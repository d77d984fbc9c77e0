"""The places where `verify` runs the firmware. Each turns a stream into a trace of its stages."""

import base64
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any

from .._errors import RehabandError
from .._learning.model import Design
from .._progress import notes
from .._recordings.stream import Stream
from .._runtime.loader import Firmware
from .._runtime.native import band
from .._virtual.band import Simulation
from .boards import Board
from .connection import VIRTUAL, connect
from .flash import install
from .link import BoardError, Link
from .slots import live_slot, use_slot

CORTEX_M0 = "cortex-m0"
Trace = list[tuple[str, bytes]]

_BLOCKS_A_CALL = 10  # 4 KB of source, which a board compiles with ease
_PREPARE = "from installed import BOARD, MODEL, gc\nfrom band.trace import Tracer"


@dataclass(frozen=True)
class Target:
    description: str
    trace: Callable[[Stream], Trace]


def trace_in_process(firmware: Firmware, model: Any, stream: Stream) -> Trace:
    trace: Trace = []
    stream.play(firmware["trace"].Tracer(model, stream.mirrored, lambda *stage: trace.append(stage)))
    return trace


@contextmanager
def open_target(port: str | None, design: Design, board: Board | None) -> Iterator[Target]:
    if port == CORTEX_M0:
        from .._virtual.cortex_m0 import CortexM0

        firmware = CortexM0().firmware
        model = firmware.run(design.source())["MODEL"]
        yield Target("cortex-m0", lambda stream: trace_in_process(firmware, model, stream))
    elif port == VIRTUAL:
        with Simulation(board) as virtual, Link(virtual.port) as link:
            install(link, design, board, "left")
            _prepare(link, design)
            link.run("from band.sensors import Sensors")
            yield Target(
                f"the virtual band ({virtual.runtime.name}), through its drivers",
                lambda stream: _through_drivers(virtual, link, stream),
            )
    else:
        with connect(port, board) as link:
            _prepare(link, design)
            yield Target(f"the board on {link.port}", lambda stream: _behind_drivers(link, stream))


def _prepare(link: Link, design: Design) -> None:
    """Load what is installed, whatever it is: that is what the band would run."""
    use_slot(link, live_slot(link) or "/")
    try:
        link.run(_PREPARE)
    except BoardError as error:
        raise RehabandError(f"{error}: it has no working firmware. Run `rehaband flash` first.") from None
    if (installed := link.evaluate("MODEL.id")) != design.id:
        notes.warning("The band has model %s, not %s. `rehaband flash` installs it.", installed, design.id)


def _new_tracer(link: Link, stream: Stream) -> None:
    link.run(f"tracer = None\ngc.collect()\ntracer = Tracer(MODEL, {stream.mirrored})")


def _through_drivers(virtual: Simulation, link: Link, stream: Stream) -> Trace:
    _new_tracer(link, stream)
    virtual.hardware.wrist.play(stream)
    return _decode(link.run(f"tracer.feed_from(Sensors(BOARD, MODEL.recipe), {len(stream)})\ntracer.finish()"))


def _behind_drivers(link: Link, stream: Stream) -> Trace:
    _new_tracer(link, stream)
    encode = band["trace"].encode_block
    calls = (
        f"tracer.feed_encoded({base64.b64encode(encode(block)).decode()!r})\n"
        for block in stream.blocks(band["activity.block"].Block())
    )
    printed = []
    while code := "".join(islice(calls, _BLOCKS_A_CALL)):
        printed.append(link.run(code))
    return _decode("".join(printed) + link.run("tracer.finish()"))


def _decode(printed: str) -> Trace:
    try:
        return [(stage, base64.b64decode(data)) for stage, data in map(str.split, printed.splitlines())]
    except ValueError:
        raise RehabandError("The board's answer arrived garbled. Check the cable and try again.") from None
