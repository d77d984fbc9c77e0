"""The `measure orientation` and `measure reps` commands, and what the other measures' commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import rehaband

from .._io.files import refuse_overwriting, write_whole
from . import options
from .output import print_json, print_table


class WuMethod(StrEnum):
    default = "default"
    wu = "wu"


WuOption = Annotated[WuMethod, Option(case_sensitive=False, help="wu: the published method, as a baseline.")]
OneRecording = Annotated[Path, Argument(metavar="RECORDING", help="A CSV recording.")]


def cell(value: float | None, places: int = 2) -> str:
    """A figure in a table, or a dash if there is none."""
    return "-" if value is None else f"{value:.{places}f}"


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


def reps(recordings: options.Recordings, side: options.RecordedSide = None, json: options.Json = False) -> None:
    """Count repetitions with the band's counter, and no model.

    Example: rehaband measure reps set1.csv set2.csv
    """
    results = rehaband.measure_reps(recordings, side=side.value if side else None)
    if json:
        print_json({"recordings": results})
    else:
        rows = [(one.file, one.reps, cell(one.range_deg, 1), cell(one.rep_s)) for one in results]
        print_table(("file", "reps", "range (deg)", "s a rep"), rows)
