"""The places where `verify` runs the firmware. Each turns a stream into a trace of its stages."""

import base64
import struct
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, groupby, islice
from typing import Any

from ..._build.boards import Board
from ..._build.export import package_sources
from ..._build.settings import Settings
from ..._errors import RehabandError
from ..._io.stream import RATE_HZ, Stream
from ..._learning.model import Design
from ..._learning.wearing import Wearer
from ..._progress import notes
from ..._runtime.loader import Firmware
from ..._simulation.band.virtual_band import Simulation
from ..connection import CORTEX_M0, VIRTUAL, connect
from ..flash import install
from ..link import BoardError, Link

Trace = list[tuple[str, bytes]]

_SAMPLE_BYTES, _SLOW_SENSOR_BYTES = 12, 38
_CALLS_AT_ONCE = 10  # 4 KB of source, which a board compiles with ease
_PREPARE = "from installed import MODEL, gc\nfrom band.trace import Tracer"
PREPARE_DRIVERS = """\
from settings import BOARD
import band.loop
from band.power import Power, Watchdog
from band.sensors import Sensors
power = Power(BOARD, Watchdog.shared)
"""


@dataclass(frozen=True)
class Target:
    description: str
    trace: Callable[[Stream, Trace], Trace]  # given the host's own, for when the band sleeps


def trace_in_process(firmware: Firmware, model: Any, stream: Stream) -> Trace:
    trace: Trace = []
    tracer = firmware["trace"].Tracer(model, stream.mirrored, lambda *stage: trace.append(stage))
    Wearer(tracer).wear([(stream, False)])
    return trace


@contextmanager
def open_target(port: str | None, design: Design, board: Board | None) -> Iterator[Target]:
    if port == CORTEX_M0:
        from ..._simulation.cortex_m0 import CortexM0

        firmware = CortexM0(package_sources(design.recipe)).firmware
        model = firmware.run(design.source())["MODEL"]
        yield Target("cortex-m0", lambda stream, _: trace_in_process(firmware, model, stream))
    elif port == VIRTUAL:
        with Simulation(board) as virtual, Link(virtual.port) as link:
            install(link, design, board, Settings())
            _prepare(link, design)
            link.run(PREPARE_DRIVERS)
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
        link.run(_PREPARE)
    except BoardError as error:
        raise RehabandError(f"{error}: it has no working firmware. Run `rehaband flash` first.") from None
    if (installed := link.evaluate("MODEL.id")) != design.id:
        notes.warning("The band has model %s, not %s. `rehaband flash` installs it.", installed, design.id)


def _run(link: Link, stream: Stream, calls: Iterable[str]) -> Trace:
    link.run(f"tracer = None\ngc.collect()\ntracer = Tracer(MODEL, {stream.mirrored})")
    pending = chain(calls, ["tracer.finish()", "tracer.summaries.close()"])
    printed = []
    while code := "\n".join(islice(pending, _CALLS_AT_ONCE)):
        printed.append(link.run(code))
    try:
        return [(stage, base64.b64decode(data)) for stage, data in map(str.split, "".join(printed).splitlines())]
    except ValueError:
        raise RehabandError("The board's answer arrived garbled. Check the cable and try again.") from None


def _stretches(host: Trace) -> Iterator[tuple[bool, list[bytes]]]:
    """Whether the band is awake, and the host's blocks or rests meanwhile."""
    inputs = (item for item in host if item[0] in ("samples", "rest"))
    for stage, items in groupby(inputs, key=lambda item: item[0]):
        yield stage == "samples", [data for _, data in items]


def _resting(rests: list[bytes]) -> list[str]:
    return ["tracer.finish()", *(f"tracer.rest{struct.unpack('<IB', rest)}" for rest in rests)]


def _through_drivers(virtual: Simulation, link: Link, stream: Stream, host: Trace) -> Trace:
    """The band sleeps until its own IMU wakes it, so a wrong moment shows in the samples that follow."""
    virtual.hardware.wrist.play(stream)
    calls = ["sensors = Sensors(BOARD, MODEL.recipe, power)", "sensors.start()", "sensors.begin()"]
    for number, (awake, items) in enumerate(_stretches(host)):
        if awake and number:
            calls.append(f"tracer.sleep_on(sensors, power, {len(stream) // RATE_HZ})")
        samples = sum((len(block) - _SLOW_SENSOR_BYTES) // _SAMPLE_BYTES for block in items)
        calls += [f"tracer.feed_from(sensors, {samples})"] if awake else _resting(items)
    return _run(link, stream, calls)


def _behind_drivers(link: Link, stream: Stream, host: Trace) -> Trace:
    calls: list[str] = []
    for awake, items in _stretches(host):
        blocks = (f"tracer.feed_encoded({base64.b64encode(block).decode()!r})" for block in items)
        calls += blocks if awake else _resting(items)
    return _run(link, stream, calls)
