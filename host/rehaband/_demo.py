"""The whole way through, on real recordings and the virtual band."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from ._build.boards import DEFAULT_BOARD, load_board
from ._build.export import export
from ._clinic.database.intake import LoggedSet
from ._clinic.database.removal import remove_patient
from ._clinic.report import write_report
from ._device.connection import CORTEX_M0
from ._device.flash import flash
from ._device.sync import sync
from ._device.verify.parity import Parity, verify
from ._errors import RehabandError
from ._io.dataset import Entry
from ._io.files import PathLike, write_whole
from ._io.shoulder import shoulder_sets
from ._io.stream import Stream, imu_as_left, to_counts, to_streams
from ._learning.evaluation import evaluate
from ._learning.training import train
from ._progress import track
from ._simulation.band.hardware import Hardware
from ._simulation.band.virtual_band import Simulation

_LEFT_OUT, _PATIENT = "s10", "demo"
_PLANNED = ("abduction", "external_rotation", "upright_row")
_PLAN = "version = 1\n" + "".join(f'\n[[exercise]]\nname = "{name}"\nsets = 1\nrepetitions = 15\n' for name in _PLANNED)
_SETS_DONE = {4: 1, 5: 0, 11: 2}  # on these days; otherwise all
_HOUR_S, _DAY_S = 3600, 86_400
_ROOM, _BODY = 220, 300  # what the thermal array sees, in tenths of a degree
_NOTE = (
    "The calendar is made up. The sets are real recordings of one healthy person (Burns et al.), replayed to a "
    "virtual band. Between them the wrist lies still, so arm use is far below anyone's."
)


@dataclass(frozen=True)
class DemoResult:
    folder: str
    accuracy: float  # of the left-out person's windows
    played: list[str]
    logged: list[LoggedSet]
    parity: list[Parity]
    report: str


def demo(
    folder: PathLike = "rehaband-demo", *, days: int = 14, say: Callable[[str], None] = lambda line: None
) -> DemoResult:
    """Train, export, verify, flash, wear, sync and report. `say` hears of each step; the files go into `folder`."""
    if not 1 <= days <= 30:
        raise RehabandError(f"The demo cannot last {days} days. Give 1 to 30.")
    folder = Path(folder)
    entries = shoulder_sets()
    others = [entry for entry in entries if entry.subject != _LEFT_OUT]
    unseen = [entry for entry in entries if entry.subject == _LEFT_OUT]

    say(f"1. Training on {len(others)} real shoulder sets (Burns et al.), with person {_LEFT_OUT} left out")
    model = train(others)
    model.save(folder / "model.json")
    accuracy = evaluate(others, test=unseen).accuracy
    say(f"   Model {model.id} gets {accuracy:.1%} of that person's windows right")
    for entry in unseen:
        if entry.recording.side == "left":
            entry.recording.save(folder / "recordings" / f"{entry.recording.name}.csv")

    say(f"2. Converting it through m2cgen into {folder / 'firmware'}")
    export(model, folder / "firmware")

    say(f"3. Comparing band and host on that person's {len(unseen)} sets")
    parity = [verify(model, [entry.recording for entry in unseen], port=port) for port in ("virtual", CORTEX_M0)]

    database, plan, report = folder / "rehaband.db", folder / "plan.toml", folder / "report.html"
    write_whole(plan, _PLAN)
    with suppress(RehabandError):  # an earlier demo's
        remove_patient(_PATIENT, database=database)
    start = datetime.now(UTC).replace(hour=0, minute=0, second=0, microsecond=0) - timedelta(days=days)
    played, streams = _calendar(unseen, days)
    with Simulation(hardware=Hardware(load_board(DEFAULT_BOARD), start.timestamp())) as band:
        say(f"4. Flashing a virtual band ({band.runtime.name} on {band.port}) with mpremote")
        wrist = band.hardware.wrist
        wrist.play_each(streams)
        if problem := flash(model, port=band.port, patient=_PATIENT, plan=plan).problem:
            raise RehabandError(problem)
        say(f"5. Wearing it through a made-up calendar, with {len(played)} of that person's sets")
        for day in track(range(1, days + 1), "Days"):
            while band.hardware.utc < start.timestamp() + day * _DAY_S and not wrist.played.wait(0.1):
                pass
        wrist.played.wait()
        say("6. Syncing it, and writing the therapist's report")
        logged = sync(port=band.port, database=database, zone="UTC").sets
    write_report(report, database=database, patient=_PATIENT, note=_NOTE)
    return DemoResult(str(folder), accuracy, played, logged, parity, str(report))


def _calendar(entries: list[Entry], days: int) -> tuple[list[str], list[tuple[float, Stream]]]:
    """Worn from about 8 to 20 o'clock. The first day has every exercise, and the others those of the plan."""
    sets = {(entry.label, entry.recording.side): imu_as_left(to_streams(entry.recording)[0]) for entry in entries}
    played: list[str] = []
    streams = [(0.0, _seeing(next(iter(sets.values())).take(slice(1)), _ROOM))]

    def still(at_s: float, warmth: int) -> None:
        last = streams[-1][1].imu[-1:] * np.array([1, 1, 1, 0, 0, 0])
        streams.append((at_s, _seeing(Stream(to_counts(last)), warmth)))

    random = np.random.default_rng(0)
    for day in range(days):
        on, first, off = (day * _DAY_S + (hour + random.random()) * _HOUR_S for hour in (7.5, 9, 19.5))
        still(on, _BODY)
        labels = _PLANNED[: _SETS_DONE.get(day)] if day else sorted({label for label, _ in sets})
        for number, label in enumerate(labels):
            stream = sets[label, "right" if day % 2 else "left"]
            streams.append((first + number * 8 * _HOUR_S / len(labels), _seeing(stream, _BODY)))
            played.append(label)
        still(off, _ROOM)
    still(days * _DAY_S + 60, _ROOM)
    return played, streams


def _seeing(stream: Stream, warmth: int) -> Stream:
    return replace(stream, pixels=np.full((len(stream), 16), warmth, np.int16))
