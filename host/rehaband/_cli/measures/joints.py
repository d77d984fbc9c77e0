"""The `measure joints` command."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import rehaband

from .. import options
from ..output import print_json, print_table
from .common import Plot, format_number, save_plot


class ArmPlacement(StrEnum):
    upper_arm = "upper-arm"
    shoulder = "shoulder"


class JointsMethod(StrEnum):
    default = "default"
    hall_kinematic = "hall-kinematic"
    hall_moments = "hall-moments"


def joints(
    recordings: Annotated[
        list[Path],
        Argument(metavar="WRIST UPPER", help="Two recordings on one clock, or a folder that lists only those."),
    ],
    placement: Annotated[
        ArmPlacement, Option(case_sensitive=False, help="Where the other sensor was worn.")
    ] = ArmPlacement.upper_arm,
    method: Annotated[
        JointsMethod, Option(case_sensitive=False, help="Hall's two are the published baselines.")
    ] = JointsMethod.default,
    plot: Plot = None,
    json: options.Json = False,
) -> None:
    """Count elbow and shoulder movements, and give their range, from two sensors on one arm.

    A movement goes out and back by at least 15 degrees. Tremor and the whole body's motion do not count. The sensors
    may be turned any way, and each needs a gyroscope.

    Example: rehaband measure joints wrist.csv upper-arm.csv --plot joints.png
    """
    result = rehaband.measure_joints(recordings, placement=placement.value, method=method.value)
    if plot:
        from ..._measures.joints.plots import plot_joints

        save_plot(plot_joints(result), plot, [*recordings, Path(result.upper_file)], [result])
    if json:
        print_json({"recordings": [result]})
        return
    rows = []
    for name, joint in (("elbow", result.elbow), ("shoulder", result.shoulder)):
        activity = f"{joint.activity:.{0 if joint.activity_unit == 'deg' else 2}f} {joint.activity_unit}"
        angles = (format_number(angle, 0) for angle in (joint.range_deg, joint.largest_deg))
        rows.append((name, joint.count, activity, *angles))
    print_table(("joint", "movements", "activity", "range (deg)", "largest (deg)"), rows)
    verdict = "" if result.elbow.count or result.shoulder.count else " Neither joint moved out and back."
    print(f"Both sensors recorded for {result.duration_s:.0f} s.{verdict}")
