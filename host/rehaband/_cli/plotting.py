"""The --plot option."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from .._io.files import refuse_overwriting

Plot = Annotated[Path | None, Option(metavar="FILE", help="Draw it too, as .png, .svg or .pdf.")]


def save_plot(figure: Any, path: Path, given: Iterable[Path], results: Iterable[Any] = ()) -> None:
    """Never over a file that was `given`, or that one of the `results` was read from."""
    from .._io.plots import save_figure

    inputs = [one / "index.csv" if one.is_dir() else one for one in given]
    refuse_overwriting(path, [*inputs, *(Path(result.file) for result in results)])
    save_figure(figure, path)
