"""Makes and saves figures. No window is opened, so this works on a server too."""

import io
from pathlib import Path

from matplotlib.figure import Figure

from .._errors import RehabandError
from .files import write_whole

_FORMATS = ("png", "svg", "pdf")


def new_figure(height_in: float) -> Figure:
    return Figure(figsize=(9, height_in), dpi=120, layout="constrained")


def literal(text: str) -> str:
    """Escape a user's text for a title or legend, where two dollar signs would start a formula."""
    return text.replace("$", r"\$")


def save_figure(figure: Figure, path: Path) -> None:
    kind = path.suffix.casefold().lstrip(".")
    if kind not in _FORMATS:
        raise RehabandError(f"Cannot tell a picture format from {path}. End its name in .png, .svg or .pdf.")
    data = io.BytesIO()
    figure.savefig(data, format=kind)
    write_whole(path, data.getvalue())
