"""What the band would log."""

from dataclasses import dataclass

from .._files import PathLike
from .._progress import track
from .._recordings.dataset import Recordings, gather_recordings
from .._recordings.recording import Side
from .._recordings.stream import FRAME_S, Stream
from .._runtime.native import band
from .model import Design, Model, design_of


@dataclass(frozen=True)
class Bout:
    """A set, or a single motion. `confidence` is 0 to 1; `reps` is None where nothing was counted."""

    label: str
    start_s: float
    end_s: float
    reps: int | None
    confidence: float


@dataclass(frozen=True)
class Classification:
    """Bouts are timed on the recording's own `t_s`."""

    file: str
    duration_s: float
    bouts: list[Bout]


def classify(model: Model | PathLike, recordings: Recordings, *, side: Side | None = None) -> list[Classification]:
    """What a band with this model would log, for each recording. A file's side is left unless given."""
    design = design_of(model)
    return [
        Classification(
            recording.name,
            round(recording.duration_s, 3),
            [bout for stream in design.recipe.streams(recording) for bout in recognise(design, stream)],
        )
        for recording in track(gather_recordings(recordings, side), "Classifying")
    ]


def recognise(design: Design, stream: Stream) -> list[Bout]:
    bouts = []

    def keep(label: int, start: int, end: int, confidence: int) -> None:
        start_s, end_s = (round(stream.start_s + frame * FRAME_S, 3) for frame in (start, end))
        reps = 1 if design.recipe.unit == "motion" else None
        bouts.append(Bout(design.labels[label], start_s, end_s, reps, confidence / 1000))

    stream.play(band["activity.recogniser"].Recogniser(design.on_host(), stream.mirrored, keep))
    return bouts
