"""The commands that stand in for a band or a person: `virtual` and `simulate`."""

import signal
import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import rehaband

from . import options
from .options import BOARD_HELP, Side
from .output import note, print_json, printable


def virtual(
    recordings: Annotated[list[Path] | None, Argument(metavar="[RECORDING]...", help="What to replay.")] = None,
    replay: Annotated[bool, Option("--replay", help="Play the recordings once the firmware starts.")] = False,
    model: Annotated[Path | None, Option(help="Flash this model first. [default: a blank board]")] = None,
    board: Annotated[str, Option(help=BOARD_HELP)] = "pico",
    side: options.WornSide = Side.left,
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


def simulate(
    name: Annotated[
        str,
        Argument(
            metavar="NAME",
            help="shoulder: real shoulder sets, replayed. stroke: five exercises of a home programme. "
            "lui: Lui's 24 motions. doshi: Doshi's three tracks.",
        ),
    ],
    output: Annotated[Path, Option("-o", "--output", metavar="DIR", help="The dataset folder to write.")],
    seed: Annotated[int, Option(help="The same seed gives the same files.")] = 0,
    people: Annotated[int | None, Option(help="How many people. [default: 11; shoulder 10]")] = None,
    rounds: Annotated[
        int | None, Option(help="How often each does each motion or set. [default: 10; shoulder 1, stroke 3]")
    ] = None,
    wearer: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="For shoulder and stroke, in place of --weakness: healthy, half-range, rests, holds, moderate, "
            "severe, moderate-plus or severe-plus.",
        ),
    ] = None,
    weakness: Annotated[float, Option(help="0 to 1: slower, smaller and more halting moves.")] = 0.0,
    tremor: Annotated[float, Option(help="0 to 1: shaking at 4 to 5.3 Hz.")] = 0.0,
    noise: Annotated[bool, Option(help="Sensor noise and bias.")] = True,
    json: options.Json = False,
) -> None:
    """Write simulated recordings, with their truth.

    They exercise the software. Their accuracy says nothing about people.

    Example: rehaband simulate stroke -o simulated --wearer moderate --people 3
    """
    files = rehaband.simulate(
        name,
        output,
        seed=seed,
        people=people,
        rounds=rounds,
        wearer=wearer,
        weakness=weakness,
        tremor=tremor,
        noise=noise,
    )
    if json:
        from .._simulation.simulate import sizes  # here, so that --help does not wait for NumPy

        people, rounds = sizes(name, people, rounds)
        facts = {"name": name, "seed": seed, "people": people, "rounds": rounds, "recordings": len(files)}
        print_json({"dataset": str(output), "simulated": True, **facts})
    else:
        print(f"Wrote {len(files)} simulated recordings to {printable(str(output))}")
