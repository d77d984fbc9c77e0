"""Runs the pipeline and keeps every stage's bytes, for `rehaband verify`."""

import struct
from binascii import a2b_base64, b2a_base64

from ..block import BLOCK_SAMPLES, SAMPLE_BYTES, Block
from ..journal import records
from ..kernels.fusion import ROW
from ..pipeline import Observer, Pipeline

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import Any

    from ..pipeline import Plan
    from ..recognition.model import Model
    from ..recognition.repetitions import Repetition

    # A step is one of:
    #   ("block", a `samples` stage in base64)   feed it behind the drivers
    #   ("read", samples)                        feed that many from the drivers
    #   ("rest", a `rest` stage in base64)       pass time asleep
    #   ("doze", most seconds)                   sleep until the IMU itself reports motion
    #   ("gap", a `gap` stage in base64)         miss samples
    #   ("start", 0)                             start the drivers' samples again
    #   ("close", 0)
    Step = tuple[str, Any]

SLOW_SENSOR_BYTES = 38  # the field and the pixels, which end a `samples` stage
_REST = "<IB"  # samples, and whether the band woke; then the pixels, if there were any


class Tracer(Observer):
    """Drives a pipeline as the loop does. `stages` grows by a (name, bytes) pair for each input and result."""

    def __init__(self, model: "Model", mirrored: bool, plan: "Plan") -> None:
        self.stages: list[tuple[str, bytes]] = []
        self.pipeline = Pipeline(model.recipe, mirrored, model, plan)
        self.pipeline.observer = self
        self._model = model
        self._block = Block()
        self._open_set = b""

    def feed(self, block: Block) -> None:
        pipeline = self.pipeline
        fifo = bytes(block.fifo[: block.count * SAMPLE_BYTES])
        self.stages.append(("samples", fifo + bytes(block.field) + bytes(block.pixels)))
        pipeline.feed(block)
        self.stages.append(("quaternions", bytes(pipeline.orientation.rows)[: block.count * ROW * 2]))
        self._add_events()

    def rest(self, samples: int, pixels: "array[int] | None", woke: bool) -> None:
        self.stages.append(("rest", struct.pack(_REST, samples, woke) + (b"" if pixels is None else bytes(pixels))))
        self.pipeline.rest(samples, pixels, woke)
        self._add_events()

    def miss(self, samples: int) -> None:
        self.stages.append(("gap", struct.pack("<I", samples)))
        self.pipeline.miss(samples)
        self._add_events()

    def close(self) -> None:
        self.pipeline.close()
        self._add_events()

    def add_window(self, pipeline: Pipeline, start: int, end: int) -> None:
        model, classifier = self._model, pipeline.classifier
        assert classifier
        span = struct.pack("<II", max(0, pipeline.origin + 4 * start), end - start)
        self.stages += [
            ("features", span + bytes(pipeline.features.scorer.values)),
            ("scores", bytes(model.scorer.scores)),
            ("gate", struct.pack("<3I", model.gate.as_set, model.gate.reversed, model.gate.everyday)),
            ("label", struct.pack("<H", classifier.confidence) + model.labels[classifier.label].encode()),
        ]

    def add_repetition(self, pipeline: Pipeline, repetition: "Repetition") -> None:
        one = repetition
        figures = one.start, one.end, one.moving, one.held, one.rested, one.degrees, one.travel_cm, one.pitch, one.lift
        self.stages.append(("repetitions", struct.pack("<9iB", *(figures + (one.is_first,)))))

    def start_sensors(self, board: "dict[str, int]") -> None:
        """Bring up the drivers, for the steps `start`, `read` and `doze`."""
        from ..power import Power
        from ..sensors import Sensors
        from ..watchdog import Watchdog

        self._power = Power(board, Watchdog.shared)
        self._sensors = Sensors(board, self._model.recipe, self._power)

    def take(self, step: "Step") -> None:
        """Carry out one step of a host's."""
        kind, value = step
        if kind == "block":
            self._feed_encoded(a2b_base64(value))
        elif kind == "read":
            for first in range(0, value, BLOCK_SAMPLES):
                self.feed(self._sensors.read(min(value - first, BLOCK_SAMPLES)))
                self.print_stages()
        elif kind == "rest":
            self._rest_encoded(a2b_base64(value))
        elif kind == "gap":
            self.miss(struct.unpack("<I", a2b_base64(value))[0])
        elif kind == "start":
            self._sensors.start()
            self._sensors.begin()
        elif kind == "doze":
            self._doze(value)
        else:
            self.close()

    def print_stages(self) -> None:
        """Print the stages so far, a line each, and forget them."""
        for stage, data in self.stages:
            print(stage, b2a_base64(data).decode(), end="")
        self.stages.clear()

    def _add_events(self) -> None:
        pipeline = self.pipeline
        events = [records.record(kind, payload) for kind, payload in pipeline.records]
        pipeline.records.clear()
        if pipeline.open_set != self._open_set:
            self._open_set = pipeline.open_set
            events.append(records.record(0, pipeline.open_set))
        if pipeline.counted_label >= 0:
            events.append(struct.pack("<HH", pipeline.counted_label, pipeline.counted))
        if pipeline.has_held:
            events.append(b"held")
        if pipeline.asleep:
            events.append(b"asleep")
        self.stages += [("events", event) for event in events]

    def _feed_encoded(self, data: bytes) -> None:
        block, size = self._block, len(data) - SLOW_SENSOR_BYTES
        block.count = size // SAMPLE_BYTES
        block.fifo[:size] = data[:size]
        _unpack_into(block.field, data, size)
        _unpack_into(block.pixels, data, size + 6)
        self.feed(block)

    def _rest_encoded(self, data: bytes) -> None:
        samples, woke = struct.unpack_from(_REST, data)
        pixels = Block().pixels if len(data) > struct.calcsize(_REST) else None
        if pixels is not None:
            _unpack_into(pixels, data, struct.calcsize(_REST))
        self.rest(samples, pixels, bool(woke))

    def _doze(self, most_s: int) -> None:
        self._sensors.sleep()
        while most_s and not self._sensors.imu.has_moved():
            self._power.nap(1000)
            most_s -= 1
        self._sensors.wake()


def _unpack_into(cells: "array[int]", data: bytes, at: int) -> None:
    for index, value in enumerate(struct.unpack_from("<%dh" % len(cells), data, at)):
        cells[index] = value
