"""Runs the band's repetition counter on a recording, with no model."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import mean

from .._band.journal.records import FAULT
from .._band.pipeline import Observer, Pipeline
from .._band.recognition import repetitions
from .._band.recognition.model import Recipe
from .._band.recognition.rules import FEWEST_REPETITIONS
from .._io.dataset import Recordings, gather_recordings
from .._io.recording import Side
from .._io.replay import Replay
from .._io.stream import FRAME_S, FRAME_SAMPLES, Stream, to_streams
from .._progress import notes, track

_BRIEF = 0.25  # of the longest run's time
_FEWEST_IF_BRIEF = 5


@dataclass(frozen=True)
class Repetition:
    start_s: float
    end_s: float
    range_deg: int
    held_s: float = 0.0  # at the top
    travel_cm: int = 0  # a rough figure, which means something where the wrist barely turns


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
        found = without_strays(count_runs(to_streams(recording), recording.name))
        degrees = round(mean(one.range_deg for one in found), 1) if found else None
        seconds = round(mean(one.end_s - one.start_s for one in found), 2) if found else None
        results.append(Repetitions(recording.name, len(found), degrees, seconds, tuple(found)))
    return results


def without_strays(runs: list[list[Repetition]]) -> list[Repetition]:
    """Return the repetitions of the runs that are long enough to be a set, or of all runs if none is.

    A few quick ones beside a far longer run are getting ready, or clearing up.
    """
    seconds = [sum(one.end_s - one.start_s for one in run) for run in runs]
    sets = [
        run
        for run, run_s in zip(runs, seconds, strict=True)
        if len(run) >= (FEWEST_REPETITIONS if run_s >= _BRIEF * max(seconds) else _FEWEST_IF_BRIEF)
    ]
    return [one for run in sets or runs for one in run]


def count_runs(streams: Sequence[Stream], name: str = "a recording") -> list[list[Repetition]]:
    """Return each run of similar repetitions in the streams of one recording, and note a faulty sensor."""
    # The least recipe that counts: its features are not used.
    recipe = Recipe("set", "repetition", (((0,), 0, False),), False, False)
    pipeline = Pipeline(recipe, streams[0].mirrored)
    replay = Replay(pipeline, recipe)
    runs = pipeline.observer = _Runs(replay)
    replay.play((stream, False) for stream in streams)
    if any(kind == FAULT for kind, _ in pipeline.records):
        notes.warning("In %s, an axis is dead, stuck or frozen, and nothing is counted meanwhile. Check the IMU.", name)
    return runs.found


class _Runs(Observer):
    def __init__(self, replay: Replay) -> None:
        self.found: list[list[Repetition]] = []
        self._replay = replay

    def add_repetition(self, pipeline: Pipeline, repetition: repetitions.Repetition) -> None:
        if repetition.is_first:
            self.found.append([])
        frames = repetition.start, repetition.end
        start_s, end_s = (self._replay.seconds(pipeline.origin + max(0, one) * FRAME_SAMPLES) for one in frames)
        held_s = round(repetition.held * FRAME_S, 2)
        self.found[-1].append(Repetition(start_s, end_s, repetition.degrees, held_s, repetition.travel_cm))
