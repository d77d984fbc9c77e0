"""The commands on recordings' files: `convert` and `inspect`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import rehaband

from .._errors import RehabandError
from .._io.files import refuse_overwriting
from . import options
from .output import print_json, printable

_GAPS_SHOWN = 5


def convert(
    recordings: Annotated[
        list[Path], Argument(metavar="FILE...", help="An export or a table. Or one file for each sensor.")
    ],
    output: Annotated[
        Path | None, Option("-o", "--output", metavar="FILE", help="A .csv or .csv.gz file. [default: stdout]")
    ] = None,
    json: options.Json = False,
) -> None:
    """Write another device's export as a Rehaband recording.

    Example: rehaband convert Accelerometer.csv Gyroscope.csv -o session.csv
    """
    from .._io.conversion import convert_recording

    if json and not output:
        raise RehabandError("With --json the summary takes stdout. Give the recording a file with -o FILE.")
    result = convert_recording(recordings, output or sys.stdout.buffer)
    if json:
        print_json({"output": str(output), **vars(result)})
    elif output:
        print(f"Wrote {printable(str(output))}: {result.samples} samples at {result.rate_hz:.4g} Hz")


def inspect(
    recording: Annotated[Path, Argument(metavar="FILE", help="A recording, an export or a table.")],
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw the samples, as .png, .svg or .pdf.")] = None,
    json: options.Json = False,
) -> None:
    """Say what a file holds, and what is odd about it.

    Example: rehaband inspect session.csv --plot session.png
    """
    if plot:
        refuse_overwriting(plot, [recording])
    result = rehaband.inspect_recording(recording, plot=plot)
    if json:
        print_json(result)
        return
    gaps = [f"{gap.start_s:.2f} to {gap.end_s:.2f} s" for gap in result.gaps[:_GAPS_SHOWN]]
    more = ", ..." * (result.gap_count > len(gaps))
    clipped = [f"{axis} in {count} samples" for axis, count in result.clipped.items()]
    facts = {
        "format": result.format,
        "sensors": ", ".join(result.sensors),
        "units": ", ".join(f"{name} in {unit}" for name, unit in result.units.items()),
        "start": result.start or "unknown",
        "duration": f"{result.duration_s:.2f} s, {result.samples} samples",
        "true rate": f"{result.rate_hz:.5g} Hz",
        "gaps": f"{result.gap_count}, {result.missing_s:.2f} s missing: {', '.join(gaps)}{more}" if gaps else "none",
        "clipping": ", ".join(clipped) or "none",
        "gravity": f"{'present' if result.has_gravity else 'not as expected'} ({result.gravity_g:.2f} g)",
        "labels": ", ".join(result.labels),
    }
    print(printable(" + ".join(result.files)))
    for name, fact in (*facts.items(), *(("odd", oddity) for oddity in result.oddities)):
        if fact:
            print(f"  {name:<10} {printable(fact)}")
