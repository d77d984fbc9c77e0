"""Runs the band's repetition counter on a recording, with no model."""

from dataclasses import dataclass
from statistics import mean

from .._band.pipeline import Observer, Pipeline
from .._band.recognition.gate import GROUP
from .._band.recognition.model import Recipe
from .._band.recognition.sets import FEWEST_REPETITIONS
from .._io.dataset import Recordings, gather_recordings
from .._io.recording import Side
from .._io.replay import Replay
from .._io.stream import FRAME_S, RATE_HZ, Stream, to_streams
from .._progress import track


@dataclass(frozen=True)
class Repetition:
    start_s: float
    end_s: float
    range_deg: int


@dataclass(frozen=True)
class Repetitions:
    """The repetitions in one recording. `range_deg` and `rep_s` are means, or None if nothing was counted."""

    file: str
    reps: int
    range_deg: float | None
    rep_s: float | None
    repetitions: tuple[Repetition, ...]


def measure_reps(recordings: Recordings, *, side: Side | None = None) -> list[Repetitions]:
    """Count the repetitions in each recording, of whatever movement."""
    results = []
    for recording in track(gather_recordings(recordings, side), "Counting"):
        found = without_strays([run for stream in to_streams(recording) for run in count_runs(stream)])
        degrees = round(mean(one.range_deg for one in found), 1) if found else None
        seconds = round(mean(one.end_s - one.start_s for one in found), 2) if found else None
        results.append(Repetitions(recording.name, len(found), degrees, seconds, tuple(found)))
    return results


def without_strays(runs: list[list[Repetition]]) -> list[Repetition]:
    """Return the repetitions of the runs that are long enough to be a set, or of all runs if none is."""
    long = [run for run in runs if len(run) >= FEWEST_REPETITIONS]
    return [one for run in long or runs for one in run]


def count_runs(stream: Stream) -> list[list[Repetition]]:
    """Return each run of similar repetitions."""
    recipe = Recipe("set", "default", (GROUP,), False, False)
    pipeline = Pipeline(recipe, stream.mirrored)
    runs = pipeline.observer = _Runs(pipeline, stream.start_s)
    Replay(pipeline, recipe).play([(stream, False)])
    return runs.found


class _Runs(Observer):
    def __init__(self, pipeline: Pipeline, start_s: float) -> None:
        self.found: list[list[Repetition]] = []
        self._pipeline, self._start_s = pipeline, start_s

    def add_repetition(self, start: int, end: int, degrees: int, ordinal: int) -> None:
        if ordinal == 1:
            self.found.append([])
        origin_s = self._start_s + self._pipeline.origin / RATE_HZ
        start_s, end_s = (round(origin_s + frame * FRAME_S, 3) for frame in (start, end))
        self.found[-1].append(Repetition(start_s, end_s, degrees))
