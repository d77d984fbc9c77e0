"""Plots each joint's movements."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..._io.plots import new_figure
from ..plotting import BLUE, ORANGE, file_label
from .measure import Joint, Joints

_COLOURS = {"elbow": BLUE, "shoulder": ORANGE}
_LONGEST_IN_SECONDS = 900


def plot_joints(result: Joints) -> Figure:
    """Plot the running counts, and below them, where the method gives angles, a bar for each movement."""
    has_angles = result.method == "default"
    figure = new_figure(6.5 if has_angles else 3.2)
    counts, *panels = figure.subplots(3 if has_angles else 1, sharex=True, squeeze=False)[:, 0]
    span_s = result.end_s - result.start_s
    unit_s, unit = (1, "seconds") if span_s <= _LONGEST_IN_SECONDS else (60, "minutes")
    joints = {"elbow": result.elbow, "shoulder": result.shoulder}
    for (name, joint), style in zip(joints.items(), ("-", "--"), strict=True):
        times = np.array([result.start_s, *(one.end_s for one in joint.movements), result.end_s]) - result.start_s
        totals = [*range(joint.count + 1), joint.count]
        counts.step(times / unit_s, totals, style, where="post", color=_COLOURS[name], label=f"{name}: {joint.count}")
    counts.set_title(f"{file_label(result.file)} and {file_label(result.upper_file)}", fontsize=10, wrap=True)
    most = max(result.elbow.count, result.shoulder.count, 1)
    counts.set(ylabel="movements so far", xlim=(0, span_s / unit_s), ylim=(-0.04 * most, 1.08 * most))
    counts.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    counts.legend(loc="upper left", frameon=False, title=None if has_angles else result.method)
    tallest_deg = max(joint.largest_deg or 30 for joint in joints.values())
    for panel, (name, joint) in zip(panels, joints.items(), strict=False):
        _bars(panel, joint, result.start_s, unit_s, _COLOURS[name])
        panel.set(ylabel=f"{name} range (deg)", ylim=(0, 1.08 * tallest_deg))
    figure.axes[-1].set_xlabel(f"{unit} from the start")
    return figure


def _bars(axes: Axes, joint: Joint, start_s: float, unit_s: float, colour: str) -> None:
    if not joint.movements:
        axes.text(0.5, 0.5, "no movement out and back", transform=axes.transAxes, ha="center", color="#555555")
        return
    boxes = np.array([(one.start_s - start_s, one.end_s - start_s, one.range_deg) for one in joint.movements])
    times = np.repeat(boxes[:, :2] / unit_s, 2, axis=1).ravel()
    heights = np.outer(boxes[:, 2], [0, 1, 1, 0]).ravel()
    axes.fill(times, heights, facecolor=(colour, 0.35), edgecolor=colour, linewidth=0.8)
