"""A stream's windows and their features, as the band computes them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._band.kernels import ZERO32
from .._band.pipeline import Observer, Pipeline
from .._io.replay import Replay
from .._io.stream import FRAME_SAMPLES, Stream
from .._journal.events import Fault, decode
from .recipe import Recipe

# What _band/recognition/repetitions.py measures of a repetition. Here `top` is a sample's number.
_FIGURES = ("is_first", "moving", "degrees", "travel_cm", "pitch", "lift", "top")


@dataclass(frozen=True)
class Windows:
    """A row for each window. Where a window is no repetition, its row of `repetitions` is zeros."""

    features: NDArray[np.int32]
    gate_features: NDArray[np.int32]
    spans: NDArray[np.int64]  # first sample, and the sample after the last
    repetitions: NDArray[Any]
    fault: Fault | None  # the first that the band finds in the IMU


class _Collector(Observer):
    def __init__(self) -> None:
        self.cells, self.gate_cells = bytearray(), bytearray()
        self.spans: list[tuple[int, int]] = []
        self.repetitions: list[tuple[int, ...]] = []

    def add_window(self, pipeline: Pipeline, start: int, end: int) -> None:
        self.cells += pipeline.features.scorer.values.tobytes()
        self.gate_cells += pipeline.features.gate.values.tobytes()
        self.spans.append((pipeline.origin + start * FRAME_SAMPLES, pipeline.origin + end * FRAME_SAMPLES))
        figures = (0,) * len(_FIGURES)
        if pipeline.retraced and pipeline.counter:
            one = pipeline.counter.repetition
            top = pipeline.origin + pipeline.counter.path.arrival(one.top) * FRAME_SAMPLES
            figures = (one.is_first, one.moving, one.degrees, one.travel_cm, one.pitch, one.lift, top)
        self.repetitions.append(figures)


def extract(recipe: Recipe, stream: Stream, *, precut: bool = True) -> Windows:
    """Return a stream's windows. With `precut` and the unit `motion`, it is one motion, trimmed at its ends."""
    pipeline = Pipeline(recipe.on_host, stream.mirrored, precut=precut)
    found = pipeline.observer = _Collector()
    Replay(pipeline, recipe.on_host).play([(stream, False)])
    features, gate_features = (
        np.frombuffer(cells, np.int32).reshape(-1, len(part.values)) - np.int32(ZERO32)
        for cells, part in ((found.cells, pipeline.features.scorer), (found.gate_cells, pipeline.features.gate))
    )
    records = (record for kind, payload in pipeline.records for record in decode(kind, payload))
    return Windows(
        features,
        gate_features[:, : len(recipe.gate_feature_names)],
        np.array(found.spans, dtype=np.int64).reshape(-1, 2),
        np.array(found.repetitions, dtype=[(name, np.int64) for name in _FIGURES]),
        next((one for one in records if isinstance(one, Fault)), None),
    )
