"""virtual and demo: the commands that need no hardware."""

import signal
import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import rehaband

from . import options
from .options import BOARD_HELP, Side
from .output import note, print_json, print_parity, print_sets


def virtual(
    recordings: Annotated[list[Path] | None, Argument(metavar="[RECORDING]...", help="What to replay.")] = None,
    replay: Annotated[bool, Option("--replay", help="Play the recordings once the firmware starts.")] = False,
    model: Annotated[Path | None, Option(help="Flash this model first. [default: a blank board]")] = None,
    board: Annotated[str, Option(help=BOARD_HELP)] = "pico",
    side: options.Wrist = Side.left,
    json: options.Json = False,
) -> None:
    """Start a virtual band and print its port. Ctrl-C stops it.

    The replay starts when the IMU first samples, so `doctor` or `calibrate` before `flash` would use it up.
    `calibrate --port virtual` shows a calibration.

    Example: rehaband virtual --model model.json --replay session.csv
    """
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), rehaband.VirtualBand(board=board) as band:
        if replay or recordings:
            band.replay(recordings or [])
        if model and (problem := rehaband.flash(model, port=band.port, board=board, side=side.value).problem):
            note(problem)
        if json:
            print_json({"port": band.port, "runtime": band.runtime})
        else:
            print(band.port, flush=True)
        note(f"A virtual band on {band.runtime}. Try `mpremote connect {band.port} ls`. Ctrl-C stops it.")
        if recordings:
            band.wait(None)
            note(f"The replay is over. `rehaband log --port {band.port}` shows what the band logged.")
        while True:
            time.sleep(1)


def demo(
    output: Annotated[Path, Option("-o", "--output", metavar="DIR", help="Where its files go.")] = Path(
        "rehaband-demo"
    ),
    days: Annotated[int, Option(help="How long the virtual band is worn.")] = 14,
    json: options.Json = False,
) -> None:
    """Go the whole way on real recordings and a virtual band, from training to the report.

    Example: rehaband demo -o my-demo
    """
    result = rehaband.demo(output, days=days, say=note if json else lambda line: print(line, flush=True))
    if json:
        print_json(result)
    else:
        print()
        for parity in result.parity:
            print_parity(parity)
        print(f"\nOf the {len(result.played)} sets played, the band logged:")
        print_sets(result.logged)
        print(f"\nThe model, its firmware and the recordings are in {result.folder}")
        print(f"The therapist's report is {result.report}")
    raise Exit(1 if any(parity.mismatches for parity in result.parity) else 0)
