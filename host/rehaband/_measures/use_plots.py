"""Plots arm use and progress."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .._io.plots import new_figure
from .histograms import DOSHI, STEADY, Histogram, Scale
from .plotting import BLUE, GREY, ORANGE, file_label
from .progress import Progress, ProgressPeriod
from .use import ArmUse

_MOST_TIMELINES = 4
_MOST_POINTS = 300
_MOST_CURVES = 6


def plot_use(results: Sequence[ArmUse]) -> Figure:
    """Plot the recordings' shares of use side by side, and for a few recordings their course in time."""
    timelines = results if len(results) <= _MOST_TIMELINES else ()
    heights = [min(0.8 + 0.45 * len(results), 60), *(1.9 for _ in timelines)]
    figure = new_figure(sum(heights) + 0.6)
    bars, *panels = figure.subplots(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    rows = np.arange(len(results))
    for offset, name, label, colour in (
        (-0.27, "functional_share", "functional use", BLUE),
        (0, "published_gmac_share", "published GMAC", GREY),
        (0.27, "doshi_share", "active, by Doshi's rule", ORANGE),
    ):
        bars.barh(rows + offset, [100 * getattr(result, name) for result in results], 0.27, color=colour, label=label)
    bars.set_yticks(rows, [file_label(result.file) for result in results])
    bars.set(xlim=(0, 100), ylim=(len(results) - 0.5, -0.5), xlabel="% of the recorded time")
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    for panel, result in zip(panels, timelines, strict=True):
        _timeline(panel, result)
    return figure


def _timeline(axes: Axes, result: ArmUse) -> None:
    minutes = np.array([(one.start_s / 60, one.duration_s, one.functional_s, one.doshi_s) for one in result.minutes])
    at = minutes[:, 0] - minutes[0, 0]
    width = int(at[-1] // _MOST_POINTS) + 1
    recorded, functional, active = (np.bincount((at // width).astype(int), sums) for sums in minutes[:, 1:].T)
    recorded = np.where(recorded > 0, recorded, np.nan)  # a gap is not rest
    unit, name = (60, "hours") if width > 1 else (1, "minutes")
    edges = np.arange(len(recorded) + 1) * width / unit
    axes.stairs(np.isnan(recorded) * 105, edges, fill=True, color="#eeeeee")
    axes.stairs(100 * functional / recorded, edges, fill=True, color=BLUE)
    axes.stairs(100 * active / recorded, edges, baseline=None, color=ORANGE, linewidth=1.5)
    gaps = " (grey: no data)" if np.isnan(recorded).any() else ""
    axes.set(xlim=(0, edges[-1]), ylim=(0, 105), xlabel=name + gaps, ylabel="% of the time")
    axes.set_title(file_label(result.file), loc="left", fontsize="medium")


def plot_progress(results: Sequence[Progress], periods: Sequence[ProgressPeriod]) -> Figure:
    """Plot both histograms for each period, and with several days the scores day by day."""
    days = [day for result in results for day in result.days]
    figure = new_figure(6.5 if len(days) > 1 else 3.8)
    panels = figure.subplot_mosaic("SD;TT" if len(days) > 1 else "SD")
    shown = np.unique(np.linspace(0, len(periods) - 1, _MOST_CURVES).round().astype(int))
    for at, shade in zip(shown[::-1], np.linspace(0.1, 0.85, len(shown)), strict=True):
        period, colour = periods[at], colormaps["viridis"](shade)
        first, last = period.first_day, period.last_day
        label = f"day {first}" if first == last else f"days {first} to {last}"
        _curve(panels["S"], STEADY, period.histogram, label, colour)
        _curve(panels["D"], DOSHI, period.doshi_histogram, label, colour)
    for key, title, scale in (("S", "Steady", STEADY), ("D", "Doshi", DOSHI)):
        panels[key].set(title=title, ylim=(0, None))
        panels[key].set(ylabel="% of moving windows per 10 cm", xlim=(0, scale.edges_cm[-1] + 10))
        panels[key].set_xlabel(f"distance index in 5 s (cm); last bin: {scale.edges_cm[-1]} or more")
        if panels[key].lines:
            panels[key].legend(frameon=False, fontsize="small", reverse=True)
        else:
            panels[key].text(0.5, 0.5, "no movement", ha="center", transform=panels[key].transAxes)
    if len(days) > 1:
        trend, numbers = panels["T"], np.arange(len(days)) + 1
        trend.plot(numbers, np.array([day.score for day in days], float), "o-", color=BLUE, label="steady")
        trend.plot(numbers, np.array([day.doshi_score for day in days], float), "s--", color=ORANGE, label="Doshi")
        trend.set(xlabel="recorded day", ylabel="score", ylim=(-3, 103))
        trend.xaxis.set_major_locator(MaxNLocator(integer=True))
        trend.legend(frameon=False)
    return figure


def _curve(axes: Axes, scale: Scale, shares: Histogram | None, label: str, colour: tuple[float, ...]) -> None:
    """Draw a histogram as percent per 10 cm, since its bins differ in width."""
    if shares is not None:
        edges = np.array([*scale.edges_cm, scale.edges_cm[-1] + 10])
        heights = 1000 * np.array(shares) / np.diff(edges)
        axes.plot((edges[:-1] + edges[1:]) / 2, heights, ".-", label=label, color=colour, clip_on=False)
