"""Runs the band's repetition counter on a recording, with no model."""

from dataclasses import dataclass
from statistics import mean

from .._io.dataset import Recordings, gather_recordings
from .._io.recording import Side
from .._io.stream import FRAME_S, Stream, to_streams
from .._progress import track
from .._runtime.native import band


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
    long = [run for run in runs if len(run) >= band["activity.sets"].FEWEST_REPETITIONS]
    return [one for run in long or runs for one in run]


def count_runs(stream: Stream) -> list[list[Repetition]]:
    runs: list[list[Repetition]] = []

    def keep(start: int, end: int, degrees: int, ordinal: int) -> None:
        if ordinal == 1:
            runs.append([])
        start_s, end_s = (round(stream.start_s + frame * FRAME_S, 3) for frame in (start, end))
        runs[-1].append(Repetition(start_s, end_s, degrees))

    recipe = band["activity.model"].Recipe("set", "default", (band["activity.gate"].GROUP,), False, False)
    extractor = band["activity.extractor"].Extractor(recipe, stream.mirrored)
    counter = band["activity.repetitions"].Counter(keep)
    extractor.on_frame = lambda at, _: counter.add(extractor.cutter.frames, at)
    stream.play(extractor)
    counter.finish()
    return runs
