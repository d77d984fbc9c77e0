"""Converts any readable file into a Rehaband recording."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from .files import refuse_overwriting
from .importing.layout import in_force
from .importing.reader import Reader
from .inspection import Inspection, Inspector
from .writing import to_csv, write_csv


def convert_recording(paths: Sequence[Path], output: Path | BinaryIO) -> Inspection:
    """Write the files in `paths`, which hold the sensors of one recording, as one CSV. Return what was in them."""
    layout = in_force()
    reader = Reader(paths[0], replace(layout, join=(*paths[1:], *layout.join)))
    inspector = Inspector(reader)
    if isinstance(output, Path):
        refuse_overwriting(output, [*paths, *reader.paths])
        write_csv(output, inspector.pieces())
    else:
        output.writelines(to_csv(inspector.pieces()))
        output.flush()
    return inspector.result()
