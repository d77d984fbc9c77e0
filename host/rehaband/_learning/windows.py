"""A stream's windows and their features, as the band computes them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._band.kernels import ZERO32
from .._band.pipeline import Observer, Pipeline
from .._io.replay import Replay
from .._io.stream import FRAME_SAMPLES, Stream
from .recipe import GATE_RECIPE, Recipe

GATE_FEATURES = len(GATE_RECIPE.feature_names)


@dataclass(frozen=True)
class Windows:
    features: NDArray[np.int32]
    gate_features: NDArray[np.int32]
    spans: NDArray[np.int64]  # first sample, and the sample after the last


class _Collector(Observer):
    def __init__(self) -> None:
        self.cells, self.gate_cells = bytearray(), bytearray()
        self.spans: list[tuple[int, int]] = []

    def add_window(self, pipeline: Pipeline, start: int, length: int) -> None:
        self.cells += pipeline.features.scorer.values.tobytes()
        self.gate_cells += pipeline.features.gate.values[:GATE_FEATURES].tobytes()
        first = pipeline.origin + start * FRAME_SAMPLES
        self.spans.append((first, first + length * FRAME_SAMPLES))


def extract(recipe: Recipe, stream: Stream, *, precut: bool = True) -> Windows:
    """Return a stream's windows. With `precut` and the unit `motion`, it is one motion, trimmed at its ends."""
    pipeline = Pipeline(recipe.on_host, stream.mirrored, None, precut)
    found = pipeline.observer = _Collector()
    Replay(pipeline, recipe.on_host).play([(stream, False)])
    return Windows(
        np.frombuffer(found.cells, np.int32).reshape(-1, len(pipeline.features.scorer.values)) - np.int32(ZERO32),
        np.frombuffer(found.gate_cells, np.int32).reshape(-1, GATE_FEATURES) - np.int32(ZERO32),
        np.array(found.spans, dtype=np.int64).reshape(-1, 2),
    )
