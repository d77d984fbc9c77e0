"""A stream's windows and their features, as the band computes them."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._io.stream import FRAME_SAMPLES, Stream
from .._runtime.native import band
from .recipe import GATE_RECIPE, Recipe

ZERO16: int = band["kernels"].ZERO16
ZERO32: int = band["kernels"].ZERO32
GATE_FEATURES = len(GATE_RECIPE.feature_names)


@dataclass(frozen=True)
class Windows:
    features: NDArray[np.int32]
    gate_features: NDArray[np.int32]
    spans: NDArray[np.int64]  # first sample, and the sample after the last


@cache
def _firmware_recipe(recipe: Recipe) -> Any:
    return band["activity.model"].Recipe(**recipe.arguments())


def extract(recipe: Recipe, stream: Stream, *, precut: bool = True) -> Windows:
    """With `precut` and the unit `motion`, the stream is one motion, and only its ends are trimmed."""
    extractor = band["activity.extractor"].Extractor(_firmware_recipe(recipe), stream.mirrored, precut)
    cells, gate_cells, spans = bytearray(), bytearray(), []

    def keep(start: int, length: int) -> None:
        own, gate = extractor.features, extractor.gate_features
        for features in {own, gate}:
            features.compute(extractor.cutter.frames, length)
        cells.extend(own.values.tobytes())
        gate_cells.extend(gate.values[:GATE_FEATURES].tobytes())
        spans.append((start, start + length))

    extractor.on_window = keep
    stream.play(extractor)
    return Windows(
        np.frombuffer(cells, np.int32).reshape(-1, len(extractor.features.values)) - np.int32(ZERO32),
        np.frombuffer(gate_cells, np.int32).reshape(-1, GATE_FEATURES) - np.int32(ZERO32),
        np.array(spans, dtype=np.int64).reshape(-1, 2) * FRAME_SAMPLES,
    )
