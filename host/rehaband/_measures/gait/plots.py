"""Plots walks: the path from above, and each stride or step in time."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._io.plots import new_figure
from ..plotting import BLUE, ORANGE, file_label
from .steps import GaitPair
from .strides import Gait

_MOST_ROWS = 6


def plot_gait(results: Sequence[Gait], pair: GaitPair | None = None) -> Figure:
    if len(results) > _MOST_ROWS:
        return _overview(results)
    rows = len(results) + bool(pair and pair.steps)
    figure = new_figure(2.9 * rows)
    grid = figure.add_gridspec(rows, 2)
    for row, gait in enumerate(results):
        path, strides = figure.add_subplot(grid[row, 0]), figure.add_subplot(grid[row, 1])
        path.set_title(file_label(gait.file), loc="left", pad=20)
        if gait.each_stride:
            _path(path, gait)
            _strides(strides, gait)
        else:
            path.text(0, 0.5, "no walking found")
            path.set_axis_off()
            strides.set_axis_off()
    if pair and pair.steps:
        _steps(figure.add_subplot(grid[-1, :]), pair)
    return figure


def _legend(axes: Axes) -> None:
    """Put the legend above the axes, where its marks cannot be taken for data."""
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, frameon=False, fontsize="small", ncols=2)


def _path(axes: Axes, gait: Gait) -> None:
    paths = [np.array(path) for path in gait.paths_m]
    for path in paths:
        axes.plot(path[:, 0], path[:, 1], ".-", color=BLUE, linewidth=0.8, markersize=4)
    axes.plot(0, 0, "o", color="black", fillstyle="none", markersize=9, label="start")
    ends = np.array([path[-1] for path in paths])
    axes.plot(ends[:, 0], ends[:, 1], "s", color=ORANGE, label="end")
    axes.set(xlabel="ahead (m)", ylabel="to the left (m)")
    axes.set_aspect("equal", adjustable="datalim")
    _legend(axes)


def _strides(axes: Axes, gait: Gait) -> None:
    t_s, length_m, rise_m = np.array([(one.end_s, one.length_m, one.rise_m) for one in gait.each_stride]).T
    axes.plot(t_s, length_m, ".", color=BLUE, label="length")
    axes.plot(t_s, rise_m, "+", color=ORANGE, markersize=4, label="rise")
    axes.set_title(f"{gait.strides} strides, {gait.distance_m:.1f} m", loc="left")
    axes.set(xlabel="time (s)", ylabel="stride (m)")
    _legend(axes)


def _steps(axes: Axes, pair: GaitPair) -> None:
    for side, mark, colour in (("left", "o", BLUE), ("right", "x", ORANGE)):
        steps = [step for step in pair.each_step if step.side == side]
        axes.plot([step.end_s for step in steps], [step.length_m for step in steps], mark, color=colour, label=side)
    axes.set_title(f"{pair.steps} steps", loc="left")
    axes.set(xlabel="time (s)", ylabel="step (m)", ylim=(0, 1.15 * axes.get_ylim()[1]))
    _legend(axes)


def _overview(results: Sequence[Gait]) -> Figure:
    figure = new_figure(min(1 + 0.25 * len(results), 60))
    axes = figure.subplots()
    for row, gait in enumerate(results):
        axes.plot([one.length_m for one in gait.each_stride], [row] * gait.strides, "|", color=BLUE, alpha=0.5)
    axes.set_yticks(range(len(results)), [file_label(gait.file) for gait in results])
    axes.set(xlabel="length of each stride (m)", xlim=(0, None), ylim=(len(results) - 0.5, -0.5))
    return figure
