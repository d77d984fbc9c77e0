"""The places where `verify` runs the firmware. Each turns a stream into a trace of its stages."""

import base64
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import groupby, islice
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
from ..._learning.plan import Plan
from ..._progress import notes
from ..._simulation.band.virtual_band import Simulation
from ..connection import CORTEX_M0, VIRTUAL, connect
from ..install import install
from ..link import BoardError, Link

Trace = list[tuple[str, bytes]]
_Step = tuple[str, Any]  # see _band/remote/trace.py

_STEPS = {"samples": "block", "rest": "rest", "gap": "gap"}  # by the stage that each one replays
_STEPS_AT_ONCE = 10  # 4 KB of source, which a board compiles with ease


class OlderFirmwareError(RehabandError):
    """The band's firmware is from an earlier release, so it cannot agree with this host."""


@dataclass(frozen=True)
class Target:
    """A place that runs the firmware. `trace` also takes the host's own trace, for when the band sleeps."""

    description: str
    trace: Callable[[Sequence[Stream], Plan, Trace], Trace]


def trace_in_process(model: Model, streams: Sequence[Stream], plan: Plan, kind: type[Tracer] = Tracer) -> Trace:
    """Trace one recording's streams on this computer. `model` and `kind` must come from one copy of the firmware."""
    tracer = kind(model, streams[0].mirrored, dict(plan))
    Replay(tracer.pipeline, model.recipe, tracer).play((stream, False) for stream in streams)
    return tracer.stages


@contextmanager
def open_target(port: str | None, design: Design, board: Board | None) -> Iterator[Target]:
    if port == CORTEX_M0:
        from ..._simulation.cortex_m0 import CortexM0

        firmware = CortexM0().firmware
        model = firmware.run(design.source())["MODEL"]
        yield Target("cortex-m0", lambda streams, plan, _: trace_in_process(model, streams, plan, firmware.own(Tracer)))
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


def _start(link: Link, streams: Sequence[Stream], plan: Plan, through_drivers: bool) -> None:
    goals = {label: (goal.sets, goal.repetitions, goal.hold_s) for label, goal in plan.items()}
    link.call(entry.start_trace, streams[0].mirrored, goals, through_drivers)


def _take(link: Link, steps: Iterable[_Step]) -> Trace:
    pending, printed = iter(steps), []
    while batch := list(islice(pending, _STEPS_AT_ONCE)):
        printed.append(link.output_of(entry.trace, batch))
    try:
        return [(stage, base64.b64decode(data)) for stage, data in map(str.split, "".join(printed).splitlines())]
    except ValueError:
        raise RehabandError("The board's answer arrived garbled. Check the cable and try again.") from None


def _inputs(host: Trace) -> Iterator[tuple[str, list[bytes]]]:
    """Yield the host's blocks, rests and gaps, in groups of one kind."""
    inputs = (item for item in host if item[0] in _STEPS)
    for stage, items in groupby(inputs, key=lambda item: item[0]):
        yield stage, [data for _, data in items]


def _as_steps(stage: str, items: list[bytes]) -> list[_Step]:
    return [(_STEPS[stage], base64.b64encode(data)) for data in items]


def _through_drivers(virtual: Simulation, link: Link, streams: Sequence[Stream], plan: Plan, host: Trace) -> Trace:
    """The band sleeps until its own IMU wakes it, so a wrong moment shows in the samples that follow."""
    _start(link, streams, plan, True)
    trace: Trace = []
    coming, before = iter(streams), "gap"
    for stage, items in _inputs(host):
        steps = _as_steps(stage, items)
        if stage == "samples":
            if before == "gap":
                stream = next(coming)
                virtual.hardware.wrist.play(stream)
            samples = sum((len(block) - SLOW_SENSOR_BYTES) // SAMPLE_BYTES for block in items)
            steps = [("start", 0) if before == "gap" else ("doze", len(stream) // RATE_HZ), ("read", samples)]
        trace += _take(link, steps)
        before = stage
    return trace + _take(link, [("close", 0)])


def _behind_drivers(link: Link, streams: Sequence[Stream], plan: Plan, host: Trace) -> Trace:
    _start(link, streams, plan, False)
    return _take(link, [*(step for group in _inputs(host) for step in _as_steps(*group)), ("close", 0)])
