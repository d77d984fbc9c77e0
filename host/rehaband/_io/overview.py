"""Plots a recording of any length, in bounded memory."""

from pathlib import Path

import numpy as np

from .pieces import Piece, concatenate
from .plots import literal, new_figure, save_figure

_PANELS = {"accel_g": "acceleration (g)", "gyro_dps": "angular rate (deg/s)", "field_ut": "magnetic field (µT)"}
_COLOURS = ("#0072b2", "#e69f00", "#009e73")
_MOST_BINS = 4000


class Overview:
    """Collects a recording's pieces into bins of rows, and plots them.

    Each bin keeps its least and greatest value, so that no peak is lost. Bins grow with the file.
    """

    def __init__(self, longest_step_s: float) -> None:
        self._longest_step_s = longest_step_s
        self._bins: list[Piece] = []
        self._rows_a_bin = 1
        self._last_s = np.nan

    def add(self, piece: Piece) -> None:
        t_s = piece["t_s"]
        steps = np.diff(t_s, prepend=self._last_s)
        self._last_s = t_s[-1]
        values = np.hstack([piece[name] for name in _PANELS if name in piece])
        self._titles = [title for name, title in _PANELS.items() if name in piece]
        rows = {"from_s": t_s, "to_s": t_s, "low": values, "high": values}
        rows["gap_s"] = np.where((steps < 0) | (steps > self._longest_step_s), np.abs(steps), 0)
        self._bins = [concatenate([*self._bins, _merged(rows, self._rows_a_bin)])]
        while len(self._bins[0]["from_s"]) > _MOST_BINS:
            self._bins, self._rows_a_bin = [_merged(self._bins[0], 2)], 2 * self._rows_a_bin

    def draw(self, title: str, path: Path) -> None:
        (bins,) = self._bins
        span_s = bins["to_s"].max() - bins["from_s"].min()
        unit, seconds = ("h", 3600) if span_s > 7200 else ("min", 60) if span_s > 600 else ("s", 1)
        origin_s = bins["from_s"].min() if abs(bins["from_s"].min()) > 100 * span_s else 0.0
        starts, ends = (bins["from_s"] - origin_s) / seconds, (bins["to_s"] - origin_s) / seconds
        breaks = np.flatnonzero(bins["gap_s"])
        times = np.insert(np.column_stack([starts, ends]).ravel(), 2 * breaks, np.nan)
        figure = new_figure(1 + 2 * len(self._titles))
        panels = figure.subplots(len(self._titles), sharex=True, squeeze=False)[:, 0]
        for number, (panel, label) in enumerate(zip(panels, self._titles, strict=True)):
            for column, axis, colour in zip(range(3 * number, 3 * number + 3), "xyz", _COLOURS, strict=True):
                values = np.column_stack([bins["low"][:, column], bins["high"][:, column]]).ravel()
                values = np.insert(values, 2 * breaks, np.nan)
                shown = ~np.isnan(values) | np.isnan(times)  # a slow sensor's empty rows are no gaps
                panel.plot(times[shown], values[shown], color=colour, linewidth=0.8, alpha=0.8, label=axis)
            if len(breaks):
                spans = list(zip(ends[breaks - 1], starts[breaks] - ends[breaks - 1], strict=True))
                panel.broken_barh(spans, (0, 1), transform=panel.get_xaxis_transform(), color="0.85", label="gap")
            panel.set_ylabel(label)
            panel.margins(x=0)
        panels[-1].set_xlabel(f"time ({unit})" + (f" after {origin_s:.0f} s" if origin_s else ""))
        panels[0].set_title(literal(title), loc="left")
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right upper", frameon=False)
        save_figure(figure, path)


def _merged(bins: Piece, size: int) -> Piece:
    """Merge every `size` bins into one. A new bin also starts at each of the longest gaps."""
    longest = np.argsort(bins["gap_s"])[-_MOST_BINS // 8 :]
    starts = np.union1d(np.arange(0, len(bins["gap_s"]), size), longest[bins["gap_s"][longest] > 0])
    joins = {"from_s": np.fmin, "to_s": np.fmax, "low": np.fmin, "high": np.fmax}
    return {name: join.reduceat(bins[name], starts) for name, join in joins.items()} | {"gap_s": bins["gap_s"][starts]}
