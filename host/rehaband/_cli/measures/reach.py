"""The `measure reach` command."""

from enum import StrEnum
from typing import Annotated, Any

from typer import Option

import rehaband

from ..._errors import RehabandError
from .. import options
from ..output import print_json, print_table, printable
from .common import Plot, format_number, save_plot

_HEADER = ("reach", "from (s)", "to (s)", "duration (s)", "distance (cm)", "path (cm)", "peak (m/s)", "SPARC")


class ReachMethod(StrEnum):
    default = "default"
    doshi = "doshi"


def reach(
    recordings: options.Recordings,
    method: Annotated[
        ReachMethod,
        Option(
            case_sensitive=False,
            help="doshi: the published tracker, for an accelerometer that slides along its x or y.",
        ),
    ] = ReachMethod.default,
    ends: Annotated[
        list[str] | None,
        Option(
            metavar="START:END,...",
            help="Each reach's start and end in seconds, such as 1:2.5,4:5.2. [default: find them]",
        ),
    ] = None,
    plot: Plot = None,
    json: options.Json = False,
) -> None:
    """Each reach's distance, path, duration, peak speed and smoothness.

    A reach runs from one stop of the hand to the next, so out and back are two. The wrist may turn. SPARC is about
    -1.4 for a smooth reach, and lower for a halting one.

    Example: rehaband measure reach session.csv --plot reach.png
    """
    pairs = [_pair(text) for listed in ends for text in listed.split(",")] if ends else None
    results = rehaband.measure_reach(recordings, method=method.value, ends_s=pairs)
    if plot:
        from ..._measures.reach.plots import plot_reach

        save_plot(plot_reach(results), plot, recordings, results)
    if json:
        print_json({"recordings": results})
        return
    for result in results:
        print(printable(result.file))
        if result.reaches:
            print_table(_HEADER, [_row(*one) for one in enumerate(result.reaches, 1)], text_columns=())
        else:
            print("  no reach found")


def _pair(text: str) -> tuple[float, float]:
    try:
        start_s, end_s = map(float, text.split(":"))
    except ValueError:
        raise RehabandError(
            f"Cannot read {text!r} in --ends. Give START:END in seconds, such as 1:2.5,4:5.2."
        ) from None
    return start_s, end_s


def _row(number: int, one: "rehaband.Reach") -> tuple[Any, ...]:
    times = (f"{seconds:.2f}" for seconds in (one.start_s, one.end_s, one.duration_s))
    lengths = (f"{100 * metres:.1f}" for metres in (one.distance_m, one.path_length_m))
    return number, *times, *lengths, f"{one.peak_speed_mps:.2f}", format_number(one.sparc)
