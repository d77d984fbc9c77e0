"""What the band would log."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from .._band.pipeline import Pipeline
from .._io.dataset import Recordings
from .._io.files import PathLike
from .._io.recording import Side
from .._io.replay import Replay
from .._io.sources import gather_sources
from .._io.stream import Stream
from .._journal.events import RATE_HZ, Bout, Hour, Minute, decode
from .._journal.wear import settle_wear
from .._progress import track
from .model import Design, Model, design_of


@dataclass(frozen=True)
class Classification:
    """Times are on the recording's own `t_s`."""

    file: str
    duration_s: float
    bouts: list[Bout]
    minutes: list[Minute]
    hours: list[Hour]


def classify(model: Model | PathLike, recordings: Recordings, *, side: Side | None = None) -> list[Classification]:
    """What a band with this model would log, for each recording. A file's side is left unless given."""
    design = design_of(model)
    results = []
    for source in track(gather_sources(recordings, side), "Classifying"):
        thermal = design.recipe.uses_thermal or source.has_thermal  # it also tells wear
        pieces = source.chunks(uses_field=design.recipe.uses_field, uses_thermal=thermal)
        logged = recognise(design, pieces, source.side == "right")
        results.append(Classification(source.name, round(source.duration_s, 3), *logged))
    return results


def recognise(
    design: Design, pieces: Iterable[tuple[Stream, bool]], mirrored: bool
) -> tuple[list[Bout], list[Minute], list[Hour]]:
    model = design.on_host()
    pipeline = Pipeline(model.recipe, mirrored, model)
    replay = Replay(pipeline, model.recipe)
    replay.play(pieces)
    records = [record for kind, payload in pipeline.records for record in decode(kind, payload)]

    def seconds(band_s: float, within_s: float = 0) -> float:
        return replay.seconds(round(band_s * RATE_HZ), round(within_s * RATE_HZ))

    minutes = [replace(one, start_s=seconds(one.start_s, 59.98)) for one in records if isinstance(one, Minute)]
    return (
        [
            replace(one, start_s=seconds(one.start_s), end_s=seconds(one.end_s, -0.02))
            for one in records
            if isinstance(one, Bout)
        ],
        settle_wear(minutes),
        [replace(one, start_s=seconds(one.start_s, 3599.98)) for one in records if isinstance(one, Hour)],
    )
