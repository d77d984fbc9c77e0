"""The `measure mounting` and `measure walking` commands."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated

from typer import Option

import rehaband

from ..._errors import RehabandError
from ..._io.files import refuse_overwriting
from .. import options
from ..output import print_json, print_table, printable
from .common import OneRecording, Plot, WuMethod, WuOption, format_number, save_plot

Template = Annotated[
    Path, Option(metavar="FILE", help="About 30 s of the same person's walking, with the sensor placed right.")
]


def mounting(
    recording: OneRecording,
    template: Template,
    output: Annotated[
        Path | None, Option("-o", "--output", metavar="FILE", help="Write the corrected recording: .csv or .csv.gz.")
    ] = None,
    method: WuOption = WuMethod.default,
    plot: Plot = None,
    json: options.Json = False,
) -> None:
    """Find how the sensor is turned, and correct the recording.

    The recording must hold some of the template's movement: walking, or a steadily repeated exercise.

    Example: rehaband measure mounting today.csv --template clinic.csv -o corrected.csv
    """
    from ..._measures.walking.inputs import read_template
    from ..._measures.walking.mounting import fit_mounting

    if output and plot and output.resolve() == plot.resolve():
        raise RehabandError(f"-o and --plot both name {output}. Give each its own file.")
    recorded, example = rehaband.read_recording(recording), read_template(template)
    if output:
        refuse_overwriting(output, [recording, template])
    fit = fit_mounting(recorded, example, method.value)
    result = fit.mounting
    if plot:
        from ..._measures.walking.plots import plot_mounting

        save_plot(plot_mounting(fit), plot, [recording, template])
    if output:
        result.correct(recorded).save(output)
    if json:
        print_json({"recordings": [result], "output": str(output) if output else None})
        return
    axis = " ".join(f"{part:+.2f}" for part in result.axis)
    figures = (f"{result.spread_deg:.1f}", f"{result.matched_s:.0f}", f"{result.likeness:.2f}")
    header = ("file", "turn (deg)", "about x y z", "spread (deg)", "matched (s)", "likeness")
    print_table(header, [(result.file, f"{result.angle_deg:.1f}", axis, *figures)])
    if output:
        print(f"Wrote {printable(str(output))}")


def walking(
    recordings: options.Recordings,
    template: Template,
    method: WuOption = WuMethod.default,
    correct: Annotated[
        bool, Option(help="Follow a sensor that is put back differently. Off, it is a baseline.")
    ] = True,
    plot: Plot = None,
    json: options.Json = False,
) -> None:
    """Find the walking in all-day recordings, however the sensor is turned.

    It looks for walking like the template's, and for steady walks at another pace or on another surface. Stairs and
    running mostly do not count. An accelerometer is enough, and a gyroscope helps.

    Example: rehaband measure walking monday.csv tuesday.csv --template clinic.csv --plot walking.png
    """
    results = rehaband.measure_walking(recordings, template=template, method=method.value, correct=correct)
    if plot:
        from ..._measures.walking.plots import plot_walking

        save_plot(plot_walking(results), plot, [*recordings, template], results)
    if json:
        print_json({"recordings": results})
        return
    print_table(("file", "minutes", "walking (min)", "bouts", "longest (s)", "re-mountings"), map(_row, results))
    for result in results:
        _print_details(result, lists_bouts=len(results) == 1)


def _row(result: "rehaband.Walking") -> tuple[object, ...]:
    longest = format_number(max((bout.end_s - bout.start_s for bout in result.bouts), default=None), 0)
    minutes = (f"{time_s / 60:.1f}" for time_s in (result.duration_s, result.walking_s))
    return result.file, *minutes, len(result.bouts), longest, format_number(result.remounting_count, 0)


def _print_details(result: "rehaband.Walking", lists_bouts: bool) -> None:
    name = printable(result.file)
    if not result.bouts:
        print(f"{name} holds no walking like the template's.")
    elif lists_bouts:
        print()
        rows = [(one.start_s, one.end_s, one.end_s - one.start_s) for one in result.bouts]
        rounded = [[f"{time_s:.0f}" for time_s in row] for row in rows]
        print_table(("from (s)", "to (s)", "walked (s)"), rounded, text_columns=())
    for before, after in pairwise(result.mountings):
        between = f"between {before.end_s:.0f} and {after.start_s:.0f} s"
        print(f"{name}: the sensor turned by {after.change_deg:.0f} deg {between}.")
