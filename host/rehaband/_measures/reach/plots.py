"""Plots reaches."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure, SubFigure

from ..._io.plots import new_figure
from ..plotting import file_label
from .reaches import Reaches

_MOST_RECORDINGS = 6
_MOST_CHAINED = 8  # beyond this, the errors add up and the paths hide each other
_COLOURS = colormaps["tab10"]


def plot_reach(results: Sequence[Reaches]) -> Figure:
    """Plot a row for each recording: the speed in time, and the paths from above and from the side."""
    shown = results[:_MOST_RECORDINGS]
    figure = new_figure(3.2 * len(shown))
    if len(results) > len(shown):
        figure.suptitle(f"The first {len(shown)} of {len(results)} recordings", fontweight="bold")
    for row, result in zip(figure.subfigures(len(shown), squeeze=False)[:, 0], shown, strict=True):
        row.suptitle(file_label(result.file), fontsize="medium")
        if result.reaches:
            _draw(row, result)
        else:
            row.text(0.5, 0.5, "no reach found", ha="center")
    return figure


def _draw(row: SubFigure, result: Reaches) -> None:
    views = ("on the sensor's axes",) if result.method == "doshi" else ("from above", "from the side")
    timeline, *panels = row.subplots(1, 1 + len(views), squeeze=False, width_ratios=[1.6] + [1] * len(views))[0]
    paths_cm = [100 * np.array(reach.path_m) for reach in result.reaches]
    colours = _COLOURS(np.arange(len(paths_cm)) % _COLOURS.N)
    speeds = []
    for reach, path_cm in zip(result.reaches, paths_cm, strict=True):
        t_s = np.linspace(reach.start_s, reach.end_s, len(path_cm))
        speeds.append(np.column_stack([t_s, np.linalg.norm(np.gradient(path_cm / 100, t_s, axis=0), axis=1)]))
    timeline.add_collection(LineCollection(speeds, colors=colours, linewidths=1.2))
    timeline.autoscale()
    timeline.set(xlabel="time (s)", ylabel="speed (m/s)", ylim=(0, None))

    chained = len(paths_cm) <= _MOST_CHAINED
    if chained:
        for number, speed in enumerate(speeds):
            timeline.annotate(str(number + 1), tuple(speed[speed[:, 1].argmax()]), ha="center", va="bottom")
            paths_cm[number] += paths_cm[number - 1][-1] if number else 0
        timeline.set_ylim(top=1.1 * timeline.get_ylim()[1])
    if result.method != "doshi":  # the heading is arbitrary, so x may as well lie along the movement
        level_cm = np.vstack(paths_cm)[:, :2]
        x, y = np.linalg.eigh(level_cm.T @ level_cm)[1][:, -1]
        turn = np.copysign(1, level_cm.sum(axis=0) @ (x, y)) * np.array([[x, -y], [y, x]])
        paths_cm = [np.column_stack([path_cm[:, :2] @ turn, path_cm[:, 2]]) for path_cm in paths_cm]
    for axes, pair, view in zip(panels, ([0, 1], [0, 2]), views, strict=False):
        axes.add_collection(LineCollection([path_cm[:, pair] for path_cm in paths_cm], colors=colours, linewidths=1.2))
        axes.scatter(*np.array([path_cm[-1, pair] for path_cm in paths_cm]).T, s=12, c=colours, zorder=3)
        axes.plot(0, 0, "k+", markersize=10)
        axes.set_aspect("equal", "datalim")
        axes.set(xlabel=f"{'xyz'[pair[0]]} (cm)", ylabel=f"{'xyz'[pair[1]]} (cm)")
        axes.set_title(f"{view}\n{'the first' if chained else 'each'} starts at the cross", fontsize="small")
