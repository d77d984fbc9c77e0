"""Colours and labels that the measures' plots share."""

from pathlib import Path

from .._io.plots import literal

BLUE, ORANGE, GREY = "#0072b2", "#e69f00", "#bbbbbb"  # apart in lightness too


def file_label(file: str) -> str:
    return literal(Path(file).name[-40:])
