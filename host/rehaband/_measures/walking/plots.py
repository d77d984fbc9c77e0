"""Draws a mounting, and a day's walking."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._errors import RehabandError
from ..._io.plots import new_figure
from ..plotting import BLUE, GREY, ORANGE, file_label
from .bouts import Walking
from .harmonics import ORDERS
from .mounting import Fit

_MOST_RECORDINGS = 40
_MOST_LABELS = 8


def plot_mounting(fit: Fit) -> Figure:
    """Draw the typical cycle on each axis, in g: the template's, and the recording's before and after correction."""
    rotation, model = np.array(fit.mounting.rotation), fit.template.model
    corrected = fit.cycles.turned(rotation).in_step_with(model).typical()
    phases = np.linspace(0, 1, 101)
    waves = np.sqrt(2) * np.exp(2j * np.pi * ORDERS[:, None] * phases)
    figure = new_figure(3.6)
    panels = figure.subplots(1, 3, sharey=True)
    for cycle, label, style in (
        (model, "template", {"color": GREY, "linewidth": 5}),
        (corrected.turned(rotation.T), "as recorded", {"color": ORANGE, "linestyle": "--"}),
        (corrected, "corrected", {"color": BLUE}),
    ):
        accel_g = (cycle.gravity[0, :, None] + (cycle.harmonics[0, 0] @ waves).real) * fit.template.scales[0]
        for panel, axis, curve in zip(panels, "xyz", accel_g, strict=True):
            panel.plot(100 * phases, curve, label=label if axis == "x" else None, **style)
            panel.set(title=axis, xlabel="% of the cycle", xlim=(0, 100))
    panels[0].set_ylabel("acceleration (g)")
    figure.suptitle(f"{file_label(fit.mounting.file)}: turned by {fit.mounting.angle_deg:.0f}°")
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure


def plot_walking(results: Sequence[Walking]) -> Figure:
    """Draw each recording's minutes of walking as they add up, and when the sensor was put back differently."""
    if len(results) > _MOST_RECORDINGS:
        raise RehabandError(f"A plot holds {_MOST_RECORDINGS} recordings, not {len(results)}. Give fewer at a time.")
    figure = new_figure(0.6 + 2.2 * len(results))
    panels = figure.subplots(len(results), squeeze=False)[:, 0]
    for panel, result in zip(panels, results, strict=True):
        _timeline(panel, result)
    named = {
        label: handle for panel in panels for handle, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    if named:
        figure.legend(named.values(), named.keys(), loc="outside upper center", ncols=3, frameon=False)
    return figure


def _timeline(axes: Axes, result: Walking) -> None:
    """Draw one recording's panel."""
    unit_s, unit = (3600, "hours") if result.end_s - result.start_s > 3 * 3600 else (60, "minutes")
    axes.set_title(
        f"{file_label(result.file)}: {result.walking_s / 60:.1f} min of walking", loc="left", fontsize="medium"
    )
    axes.set(xlabel=f"{unit} from the start", ylabel="minutes walked")
    axes.set(xlim=(0, (result.end_s - result.start_s) / unit_s), ylim=(0, max(1.0, 1.25 * result.walking_s / 60)))
    if not result.bouts:
        axes.text(0.5, 0.5, "no walking like the template's", ha="center", transform=axes.transAxes)
        return
    spans = (np.array(sorted((bout.start_s, bout.end_s) for bout in result.bouts)) - result.start_s) / unit_s
    totals = np.cumsum([0, *np.diff(spans)[:, 0]]) * unit_s / 60
    axes.plot([0, *spans.ravel(), axes.get_xlim()[1]], np.repeat(totals, 2), color="black", label="walked so far")
    across = axes.get_xaxis_transform()
    bars = [(start, end - start) for start, end in spans]
    axes.broken_barh(bars, (0, 0.08), transform=across, facecolor=BLUE, edgecolor=BLUE, zorder=2, label="bout")
    for before, after in pairwise(result.mountings):
        first, last = ((t_s - result.start_s) / unit_s for t_s in (before.end_s, after.start_s))
        axes.axvspan(first, last, color=ORANGE, alpha=0.2, label="sensor put back differently, some time in here")
        if len(result.mountings) <= _MOST_LABELS:
            axes.text((first + last) / 2, 0.88, f"{after.change_deg:.0f}°", ha="center", transform=across)
