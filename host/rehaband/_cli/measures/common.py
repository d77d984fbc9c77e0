"""Options and helpers that the `measure` commands share."""

from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..._io.files import refuse_overwriting


class WuMethod(StrEnum):
    default = "default"
    wu = "wu"


WuOption = Annotated[WuMethod, Option(case_sensitive=False, help="wu: the published method, as a baseline.")]
OneRecording = Annotated[Path, Argument(metavar="RECORDING", help="A CSV recording.")]
Plot = Annotated[Path | None, Option(metavar="FILE", help="Draw it too, as .png, .svg or .pdf.")]


def format_number(value: float | None, places: int = 2) -> str:
    """Return a number as text for a table, or a dash if there is none."""
    return "-" if value is None else f"{value:.{places}f}"


def save_plot(figure: Any, path: Path, given: Iterable[Path], results: Iterable[Any] = ()) -> None:
    """Save a figure, but never over a file that was `given`, or that one of the `results` was read from."""
    from ..._io.plots import save_figure

    inputs = [one / "index.csv" if one.is_dir() else one for one in given]
    refuse_overwriting(path, [*inputs, *(Path(result.file) for result in results)])
    save_figure(figure, path)
