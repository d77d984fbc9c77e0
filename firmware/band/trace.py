"""Runs the recogniser and reports every stage's bytes, for `rehaband verify`. The loop never imports it."""

import struct
from binascii import a2b_base64, b2a_base64

from .activity.block import BLOCK_SAMPLES, SAMPLE_BYTES, Block
from .activity.model import Model
from .activity.recogniser import Recogniser
from .kernels.fusion import ROW

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .sensors import Sensors


def print_stage(stage: str, data: bytes) -> None:
    print(stage, b2a_base64(data).decode(), end="")


def encode_block(block: Block) -> bytes:
    return bytes(block.fifo[: block.count * SAMPLE_BYTES]) + bytes(block.field) + bytes(block.pixels)


class Tracer(Recogniser):
    def __init__(self, model: Model, mirrored: bool, emit: "Callable[[str, bytes], None]" = print_stage) -> None:
        super().__init__(model, mirrored, self._trace_bout)
        self._emit = emit
        self._block = Block()

    def feed(self, block: Block) -> None:
        self._emit("samples", encode_block(block))
        super().feed(block)
        self._emit("quaternions", bytes(self.orientation.rows)[: block.count * ROW * 2])

    def on_window(self, start: int, length: int) -> None:
        super().on_window(start, length)
        self._emit("features", struct.pack("<II", start, length) + bytes(self.features.values))
        self._emit("scores", bytes(self.model.scorer.scores))
        self._emit("label", struct.pack("<H", self.confidence) + self.model.labels[self.label].encode())

    def feed_encoded(self, text: str) -> None:
        """Take a block from the host, as base64 of `encode_block`, instead of from the drivers."""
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
        sensors.start()
        sensors.begin()
        while samples:
            count = min(samples, BLOCK_SAMPLES)
            self.feed(sensors.read(count))
            samples -= count

    def _trace_bout(self, label: int, start: int, end: int, confidence: int) -> None:
        self._emit("events", struct.pack("<IIH", start, end, confidence) + self.model.labels[label].encode())
