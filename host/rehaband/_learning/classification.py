"""What the band would log."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from .._band.pipeline import Pipeline
from .._io.dataset import Recordings
from .._io.files import PathLike
from .._io.recording import Side
from .._io.replay import Replay
from .._io.sources import gather_sources
from .._io.stream import Stream
from .._journal.events import RATE_HZ, Bout, Doubtful, Fault, Hour, Minute, decode
from .._journal.faults import explain_fault
from .._journal.wear import settle_wear
from .._progress import track
from .model import Design, Model, design_of
from .plan import Plan, read_plan


@dataclass(frozen=True)
class Classification:
    """What a band would log for one recording. Times are on the recording's own `t_s`.

    `bouts` are the accepted sets or motions, and `doubtful` the sets that nearly passed, each with its reason.
    `side_seen` is the wrist that the band last found itself on, or None if no exercise showed it.
    """

    file: str
    duration_s: float
    bouts: list[Bout]
    minutes: list[Minute]
    hours: list[Hour]
    doubtful: list[Bout] = field(default_factory=list)
    side_seen: Side | None = None
    faults: list[str] = field(default_factory=list)


def classify(
    model: Model | PathLike, recordings: Recordings, *, side: Side | None = None, plan: PathLike | None = None
) -> list[Classification]:
    """Return what a band with this model and `plan` would log for each recording. A file's side is left by default."""
    design = design_of(model)
    planned = read_plan(plan, design.labels) if plan else {}
    results = []
    for source in track(gather_sources(recordings, side), "Classifying"):
        thermal = design.recipe.uses_thermal or source.has_thermal  # it also tells wear
        pieces = source.chunks(uses_field=design.recipe.uses_field, uses_thermal=thermal)
        logged = recognise(design, pieces, source.side == "right", planned)
        results.append(replace(logged, file=source.name, duration_s=round(source.duration_s, 3)))
    return results


def recognise(
    design: Design, pieces: Iterable[tuple[Stream, bool]], right_wrist: bool, plan: Plan | None = None
) -> Classification:
    """Run the band's pipeline on the pieces of one recording. The result has no file or duration."""
    model = design.on_host()
    pipeline = Pipeline(model.recipe, right_wrist, model, dict(plan or {}))
    replay = Replay(pipeline, model.recipe)
    replay.play(pieces)
    records = [record for kind, payload in pipeline.records for record in decode(kind, payload)]

    def seconds(band_s: float, within_s: float = 0) -> float:
        return replay.seconds(round(band_s * RATE_HZ), round(within_s * RATE_HZ))

    def timed(bouts: Iterable[Bout]) -> list[Bout]:
        in_order = sorted(bouts, key=lambda one: one.start_s)
        return [replace(one, start_s=seconds(one.start_s), end_s=seconds(one.end_s, -0.02)) for one in in_order]

    bouts = timed(one for one in records if isinstance(one, Bout))
    minutes = [replace(one, start_s=seconds(one.start_s, 59.98)) for one in records if isinstance(one, Minute)]
    faults = (one for one in records if isinstance(one, Fault))
    return Classification(
        file="",
        duration_s=0,
        bouts=bouts,
        minutes=settle_wear(minutes),
        hours=[replace(one, start_s=seconds(one.start_s, 3599.98)) for one in records if isinstance(one, Hour)],
        doubtful=timed(one.bout for one in records if isinstance(one, Doubtful)),
        side_seen=next((one.side_seen for one in reversed(bouts) if one.side_seen), None),
        faults=[f"At {seconds(one.start_s):.0f} s: {explain_fault(one.code, one.detail)}" for one in faults],
    )
