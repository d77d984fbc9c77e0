"""The `measure orientation` command."""

from pathlib import Path
from typing import Annotated

from typer import Option

import rehaband

from ..._io.files import refuse_overwriting, write_whole
from .. import options
from ..output import print_json
from .common import OneRecording


def orientation(
    recording: OneRecording,
    output: Annotated[Path | None, Option("-o", "--output", metavar="FILE", help="[default: stdout]")] = None,
    magnetometer: Annotated[bool, Option(help="Use the magnetometer, if the recording has one.")] = True,
    json: options.Json = False,
) -> None:
    """The band's fusion at 50 Hz, as CSV: t_s,qw,qx,qy,qz, sensor to world, z up.

    Example: rehaband measure orientation session.csv -o attitude.csv
    """
    result = rehaband.measure_orientation(recording, magnetometer=magnetometer)
    columns = dict(zip(("qw", "qx", "qy", "qz"), result.quaternions.round(6).T.tolist(), strict=True))
    columns = {"t_s": result.t_s.round(4).tolist(), **columns}
    text = "".join(",".join(map(str, row)) + "\n" for row in (columns, *zip(*columns.values(), strict=True)))
    if output:
        refuse_overwriting(output, [recording])
        write_whole(output, text)
    if json:
        print_json({"recordings": [{"file": str(recording), **columns}]})
    elif not output:
        print(text, end="")
