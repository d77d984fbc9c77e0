"""The `export` command, which writes the firmware for a model."""

from pathlib import Path
from typing import Annotated

from typer import Option

import rehaband

from . import options
from .options import BOARD_HELP, Side
from .output import print_json


def export(
    model: options.ModelFile,
    output: Annotated[Path, Option("-o", "--output", metavar="DIR", help="The folder to write.")],
    board: Annotated[str, Option(help=BOARD_HELP)] = "pico",
    side: options.WornSide = Side.left,
    float_model: Annotated[bool, Option("--float", help="Also write m2cgen's stock Python.")] = False,
    json: options.Json = False,
) -> None:
    """Write the firmware for a model, as source and as .mpy files.

    Example: rehaband export model.json -o build --board pico2
    """
    loaded = rehaband.load_model(model)
    files = rehaband.export(loaded, output, board=board, side=side.value, float_model=float_model)
    if json:
        print_json({"files": list(map(str, files)), "id": loaded.id, "score_error_bound": loaded.score_error_bound})
    else:
        size = sum(path.stat().st_size for path in files if path.suffix == ".mpy")
        print(f"Wrote {output / 'source'}, and {output / 'mpy'} for the board {board} ({size / 1024:.0f} KiB)")
        print("To install by hand, run `mpremote cp -r . : + reset` in either. A virtual band runs only the source.")
        print(f"Rounding moves a score by at most {loaded.score_error_bound:.3g}, for features inside their clamps")
