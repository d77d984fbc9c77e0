"""The places where `verify` runs the firmware. Each turns a stream into a trace of its stages."""

import base64
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, groupby, islice
from typing import Any

from ..._band.block import RATE_HZ, SAMPLE_BYTES
from ..._band.recognition.model import Model
from ..._band.remote import entry
from ..._band.remote.trace import SLOW_SENSOR_BYTES, Tracer
from ..._build.boards import Board
from ..._build.settings import Settings
from ..._errors import RehabandError
from ..._io.replay import Replay
from ..._io.stream import Stream
from ..._learning.model import Design
from ..._progress import notes
from ..._simulation.band.virtual_band import Simulation
from ..connection import CORTEX_M0, VIRTUAL, connect
from ..flash import install
from ..link import BoardError, Link

Trace = list[tuple[str, bytes]]
_Step = tuple[str, Any]  # see _band/remote/trace.py

_STEPS_AT_ONCE = 10  # 4 KB of source, which a board compiles with ease


class OlderFirmwareError(RehabandError):
    """The band's firmware is from an earlier release, so it cannot agree with this host."""


@dataclass(frozen=True)
class Target:
    """A place that runs the firmware. `trace` takes a stream, and the host's own trace for when the band sleeps."""

    description: str
    trace: Callable[[Stream, Trace], Trace]


def trace_in_process(model: Model, stream: Stream, kind: type[Tracer] = Tracer) -> Trace:
    """Trace a stream on this computer. `model` and `kind` must come from one copy of the firmware."""
    tracer = kind(model, stream.mirrored)
    Replay(tracer.pipeline, model.recipe, tracer).play([(stream, False)])
    return tracer.stages


@contextmanager
def open_target(port: str | None, design: Design, board: Board | None) -> Iterator[Target]:
    if port == CORTEX_M0:
        from ..._simulation.cortex_m0 import CortexM0

        firmware = CortexM0().firmware
        model = firmware.run(design.source())["MODEL"]
        yield Target("cortex-m0", lambda stream, _: trace_in_process(model, stream, firmware.own(Tracer)))
    elif port == VIRTUAL:
        with Simulation(board) as virtual, Link(virtual.port) as link:
            install(link, design, board, Settings())
            _prepare(link, design)
            yield Target(
                f"the virtual band ({virtual.runtime.name}), through its drivers",
                lambda *given: _through_drivers(virtual, link, *given),
            )
    else:
        with connect(port, board) as link:
            _prepare(link, design)
            yield Target(f"the board on {link.port}", lambda *given: _behind_drivers(link, *given))


def _prepare(link: Link, design: Design) -> None:
    """Load what is installed, whatever it is: that is what the band would run."""
    try:
        installed = link.call(entry.describe_model)[0]
        release = link.call(entry.release)
    except BoardError as error:
        raise RehabandError(f"{error}: it has no working firmware. Run `rehaband flash` first.") from None
    if release < entry.release():
        raise OlderFirmwareError("The band's firmware is from an earlier release. `rehaband flash` installs this one.")
    if installed != design.id:
        notes.warning("The band has model %s, not %s. `rehaband flash` installs it.", installed, design.id)


def _run(link: Link, stream: Stream, through_drivers: bool, steps: Iterable[_Step]) -> Trace:
    link.call(entry.start_trace, stream.mirrored, through_drivers)
    pending = chain(steps, [("close", 0)])
    printed = []
    while batch := list(islice(pending, _STEPS_AT_ONCE)):
        printed.append(link.output_of(entry.trace, batch))
    try:
        return [(stage, base64.b64decode(data)) for stage, data in map(str.split, "".join(printed).splitlines())]
    except ValueError:
        raise RehabandError("The board's answer arrived garbled. Check the cable and try again.") from None


def _stretches(host: Trace) -> Iterator[tuple[bool, list[bytes]]]:
    """Yield, for each time awake or asleep, which it is, and the host's blocks or rests meanwhile."""
    inputs = (item for item in host if item[0] in ("samples", "rest"))
    for stage, items in groupby(inputs, key=lambda item: item[0]):
        yield stage == "samples", [data for _, data in items]


def _through_drivers(virtual: Simulation, link: Link, stream: Stream, host: Trace) -> Trace:
    """The band sleeps until its own IMU wakes it, so a wrong moment shows in the samples that follow."""
    virtual.hardware.wrist.play(stream)
    steps: list[_Step] = []
    for number, (awake, items) in enumerate(_stretches(host)):
        if not awake:
            steps += [("rest", base64.b64encode(rest)) for rest in items]
            continue
        if number:
            steps.append(("doze", len(stream) // RATE_HZ))
        steps.append(("read", sum((len(block) - SLOW_SENSOR_BYTES) // SAMPLE_BYTES for block in items)))
    return _run(link, stream, True, steps)


def _behind_drivers(link: Link, stream: Stream, host: Trace) -> Trace:
    kinds = {"samples": "block", "rest": "rest"}
    return _run(link, stream, False, ((kinds[stage], base64.b64encode(data)) for stage, data in host if stage in kinds))
