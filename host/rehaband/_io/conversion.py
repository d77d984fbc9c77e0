"""Any readable file out again as a Rehaband recording."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from .files import refuse_overwriting
from .importing.layout import in_force
from .importing.reader import Reader
from .inspection import Inspection, Survey
from .writing import to_csv, write_csv


def convert_recording(paths: Sequence[Path], output: Path | BinaryIO) -> Inspection:
    """`paths` hold the sensors of one recording."""
    layout = in_force()
    reader = Reader(paths[0], replace(layout, join=(*paths[1:], *layout.join)))
    survey = Survey(reader)
    if isinstance(output, Path):
        refuse_overwriting(output, [*paths, *reader.paths])
        write_csv(output, survey.pieces())
    else:
        output.writelines(to_csv(survey.pieces()))
        output.flush()
    return survey.result()
