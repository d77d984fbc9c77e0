"""The whole way through, on real recordings and the virtual band."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ._device.export import export
from ._device.flash import flash
from ._device.parity import Parity, verify
from ._device.sync import sync
from ._device.targets import CORTEX_M0
from ._errors import RehabandError
from ._files import PathLike
from ._learning.evaluation import evaluate
from ._learning.training import train
from ._recordings.shoulder import shoulder_sets
from ._records.intake import LoggedSet
from ._virtual.band import VirtualBand

_LEFT_OUT = "s10"


@dataclass(frozen=True)
class DemoResult:
    folder: str
    accuracy: float  # of the left-out person's windows
    played: list[str]
    logged: list[LoggedSet]
    parity: list[Parity]


def demo(folder: PathLike = "rehaband-demo", *, say: Callable[[str], None] = lambda line: None) -> DemoResult:
    """Train, export, flash, wear and verify. `say` hears of each step; the files go into `folder`."""
    folder = Path(folder)
    entries = shoulder_sets()
    others = [entry for entry in entries if entry.subject != _LEFT_OUT]
    unseen = [entry for entry in entries if entry.subject == _LEFT_OUT]
    played = [entry for entry in unseen if entry.recording.side == "left"]

    say(f"1. Training on {len(others)} real shoulder sets (Burns et al.), with person {_LEFT_OUT} left out")
    model = train(others)
    model.save(folder / "model.json")
    accuracy = evaluate(others, test=unseen).accuracy
    say(f"   Model {model.id} gets {accuracy:.1%} of that person's windows right")
    for entry in played:
        entry.recording.save(folder / "recordings" / f"{entry.recording.name}.csv")

    say(f"2. Converting it through m2cgen into {folder / 'firmware'}")
    export(model, folder / "firmware")

    with VirtualBand() as band:
        say(f"3. Flashing a virtual band ({band.runtime} on {band.port}) with mpremote")
        band.replay([entry.recording for entry in played])
        if problem := flash(model, port=band.port, patient="demo").problem:
            raise RehabandError(problem)
        say(f"4. Playing it that person's {len(played)} left-arm sets, and syncing its journal")
        band.wait()
        logged = sync(port=band.port, database=folder / "rehaband.db", zone="UTC").sets

    say(f"5. Comparing band and host on all {len(unseen)} of that person's sets")
    recordings = [entry.recording for entry in unseen]
    parity = [verify(model, recordings, port=port) for port in ("virtual", CORTEX_M0)]
    return DemoResult(str(folder), accuracy, [entry.label for entry in played], logged, parity)
