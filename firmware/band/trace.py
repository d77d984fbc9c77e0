"""Runs the monitor and reports every stage's bytes, for `rehaband verify`. The loop never imports it."""

import struct
from binascii import a2b_base64, b2a_base64

from . import records
from .activity.block import BLOCK_SAMPLES, SAMPLE_BYTES, Block
from .activity.model import Model
from .activity.monitor import Monitor
from .kernels.fusion import ROW

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .power import Power
    from .sensors import Sensors


def print_stage(stage: str, data: bytes) -> None:
    print(stage, b2a_base64(data).decode(), end="")


class Tracer(Monitor):
    def __init__(self, model: Model, mirrored: bool, emit: "Callable[[str, bytes], None]" = print_stage) -> None:
        super().__init__(model, mirrored, self._trace_record, lambda payload: self._trace_record(0, payload))
        self._emit = emit
        self._block = Block()

    def feed(self, block: Block) -> None:
        self._emit(
            "samples", bytes(block.fifo[: block.count * SAMPLE_BYTES]) + bytes(block.field) + bytes(block.pixels)
        )
        super().feed(block)
        self._emit("quaternions", bytes(self.orientation.rows)[: block.count * ROW * 2])
        if self.drowsy:
            self._emit("events", b"drowsy")

    def on_window(self, start: int, length: int) -> None:
        super().on_window(start, length)
        gate = self.model.gate
        self._emit("features", struct.pack("<II", self.origin + 4 * start, length) + bytes(self.features.values))
        self._emit("scores", bytes(self.model.scorer.scores))
        self._emit("gate", struct.pack("<3I", gate.upright, gate.inverted, gate.everyday))
        self._emit("label", struct.pack("<H", self.confidence) + self.model.labels[self.label].encode())

    def on_repetition(self, label: int, reps: int) -> None:
        self._emit("events", struct.pack("<HH", label, reps))

    def rest(self, samples: int, wear: int) -> None:
        self._emit("rest", struct.pack("<IB", samples, wear))
        super().rest(samples, wear)

    def feed_encoded(self, text: str) -> None:
        """Take a block from the host, as base64 of its `samples` stage, instead of from the drivers."""
        data, block = a2b_base64(text), self._block
        size = len(data) - 38
        block.count = size // SAMPLE_BYTES
        block.fifo[:size] = data[:size]
        for index, value in enumerate(struct.unpack_from("<19h", data, size)):
            if index < 3:
                block.field[index] = value
            else:
                block.pixels[index - 3] = value
        self.feed(block)

    def feed_from(self, sensors: "Sensors", samples: int) -> None:
        while samples:
            count = min(samples, BLOCK_SAMPLES)
            self.feed(sensors.read(count))
            samples -= count

    def sleep_on(self, sensors: "Sensors", power: "Power", most_naps: int) -> None:
        """Sleep until the IMU itself reports motion."""
        sensors.sleep()
        while most_naps and not sensors.imu.has_moved():
            power.nap(1000)
            most_naps -= 1
        sensors.wake()

    def _trace_record(self, kind: int, payload: bytes) -> None:
        self._emit("events", records.record(kind, payload))
