"""The `measure use` and `measure progress` commands."""

from typing import Annotated, Any

from typer import Option

import rehaband

from .. import options
from ..output import print_json, print_table
from .common import Plot, format_number, save_plot


def use(
    recordings: options.Recordings, side: options.RecordedSide = None, plot: Plot = None, json: options.Json = False
) -> None:
    """How much of the time the arm is in use. An accelerometer is enough.

    Functional use is movement while the forearm does not hang, so walking and tremor do not count. Beside it are
    two baselines: the published GMAC, and Doshi's share of active samples with his count of activities.

    Example: rehaband measure use affected.csv unaffected.csv --plot use.png
    """
    results = rehaband.measure_use(recordings, side=side.value if side else None)
    if plot:
        from ..._measures.use_plots import plot_use

        save_plot(plot_use(results), plot, recordings, results)
    if json:
        print_json({"recordings": results})
        return
    rows = []
    for result in results:
        shares = (result.functional_share, result.published_gmac_share, result.doshi_share, *result.doshi_axis_shares)
        percents = [f"{share:.0%}" for share in shares]
        rows.append((result.file, f"{result.duration_s / 60:.1f}", *percents, result.doshi_activity_count))
    print_table(("file", "minutes", "functional use", "published GMAC", "Doshi", "x", "y", "z", "activities"), rows)


def progress(
    recordings: options.Recordings,
    days: Annotated[int, Option(min=1, help="How many recorded days to average; 2 and 4 are usual.")] = 2,
    side: options.RecordedSide = None,
    plot: Plot = None,
    json: options.Json = False,
) -> None:
    """How large the arm's movements are, as a score from 0 to 100. An accelerometer is enough.

    Jerks and tremor do not inflate the steady score; Doshi's is beside it as the baseline. Give one arm's
    recordings in order: one a day, or files of several days.

    Example: rehaband measure progress day1.csv day2.csv day3.csv day4.csv --plot progress.png
    """
    from ..._measures.histograms import DOSHI, STEADY

    results = rehaband.measure_progress(recordings, side=side.value if side else None)
    periods = rehaband.Progress.averages(results, days)
    if plot:
        from ..._measures.use_plots import plot_progress

        save_plot(plot_progress(results, periods), plot, recordings, results)
    if json:
        edges = {"edges_cm": STEADY.edges_cm, "doshi_edges_cm": DOSHI.edges_cm}
        print_json({"recordings": results, "averages": periods, **edges})
        return
    daily = [(result.file, day) for result in results for day in result.days]
    rows = [(number, file, sum(day.histogram), *_scores(day)) for number, (file, day) in enumerate(daily, 1)]
    print_table(("day", "file", "moving windows", "steady score", "Doshi's score"), rows, text_columns=(1,))
    if days > 1 and len(daily) > 1:
        print()
        averaged = [(period.first_day, period.last_day, *_scores(period)) for period in periods]
        print_table(("from day", "to day", "steady score", "Doshi's score"), averaged, text_columns=())


def _scores(result: Any) -> list[str]:
    return [format_number(score, 1) for score in (result.score, result.doshi_score)]
