"""The `measure gait` command."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import rehaband

from ..._errors import RehabandError
from .. import options
from ..output import print_json, print_table
from .common import Plot, WuMethod, WuOption, format_number, save_plot


class LegPlacement(StrEnum):
    foot = "foot"
    shank = "shank"


def gait(
    recordings: options.Recordings,
    placement: Annotated[LegPlacement, Option(case_sensitive=False, help="Where the sensor is; an ankle is a shank.")],
    pair: Annotated[
        bool,
        Option("--pair", help="The recordings are two shanks on one clock, left then right: add steps."),
    ] = False,
    method: WuOption = WuMethod.default,
    known_walk: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="Fit a shank's lever on this short walk. Give one, or one for each recording."),
    ] = None,
    known_distance: Annotated[float | None, Option(metavar="METRES", help="The known walk's length.")] = None,
    leg_length: Annotated[
        float | None, Option(metavar="METRES", help="For a pair's pendulum. [default: from the measured strides]")
    ] = None,
    plot: Plot = None,
    json: options.Json = False,
) -> None:
    """Strides, cadence and the path, from a sensor on a foot or a shank.

    The sensor may be any way round, and the walk need not begin from standing. It needs a gyroscope, and 40 samples
    a second or more. Each recording is measured by itself.

    Example: rehaband measure gait left.csv right.csv --placement shank --pair --plot walk.png
    """
    if pair and placement != LegPlacement.shank:
        raise RehabandError("--pair needs two shanks. For feet leave it out, and each is measured by itself.")
    if leg_length is not None and not pair:
        raise RehabandError("--leg-length is for the steps of two shanks. Add --pair, or leave it out.")
    shared: dict[str, Any] = {"method": method.value, "known_walk": known_walk, "known_distance_m": known_distance}
    both = rehaband.measure_gait_pair(recordings, leg_length_m=leg_length, **shared) if pair else None
    results = (
        [both.left, both.right] if both else rehaband.measure_gait(recordings, placement=placement.value, **shared)
    )
    if plot:
        from ..._measures.gait.plots import plot_gait

        save_plot(plot_gait(results, both), plot, [*recordings, *(known_walk or ())], results)
    if json:
        steps = {"pair": {k: v for k, v in vars(both).items() if k not in ("left", "right")}} if both else {}
        print_json({"recordings": results, **steps})
        return
    header = ("file", "strides", "mean stride (m)", "distance (m)", "steps a minute", "speed (m/s)", "start to end (m)")
    print_table(header, map(_row, results))
    if both and both.each_step:
        print()
        rows = [
            ("step length (m)", *map(format_number, (both.left_step_m, both.right_step_m, both.step_length_symmetry))),
            ("step time (s)", *map(format_number, (both.left_step_s, both.right_step_s, both.step_time_symmetry))),
        ]
        print_table((f"{both.steps} steps", "left", "right", "symmetry"), rows)


def _row(result: "rehaband.Gait") -> tuple[Any, ...]:
    lengths = map(format_number, (result.mean_stride_m, result.distance_m))
    cadence = format_number(result.cadence_steps_per_min, 0)
    return (
        result.file,
        result.strides,
        *lengths,
        cadence,
        *map(format_number, (result.speed_mps, result.start_to_end_m)),
    )
