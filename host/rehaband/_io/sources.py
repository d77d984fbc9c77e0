"""Plays recordings of any length as the band would sample them, in bounded memory."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

import numpy as np

from .dataset import Recordings, list_recordings
from .importing.layout import in_force
from .importing.reader import Reader
from .pieces import Piece
from .recording import Recording, Side, check_side, pieces_of
from .stream import Stream, first_reading, stream_chunks


class RecordingSource:
    """A recording to play, from memory or from a file that is not opened until it is needed.

    `duration_s` is valid once it has been read through.
    """

    def __init__(self, recording: Recording | Path, side: Side) -> None:
        check_side(side)
        self.name = recording.name if isinstance(recording, Recording) else str(recording)
        self.side = side
        self.duration_s = 0.0
        self._recording, self._layout = recording, in_force()
        self._reader: Reader | None = None

    @cached_property
    def has_thermal(self) -> bool:
        return first_reading(self._pieces(), "pixels_c") is not None

    def chunks(self, *, uses_field: bool = False, uses_thermal: bool = False) -> Iterator[tuple[Stream, bool]]:
        """Yield streams of three minutes at most, each with whether it continues the one before.

        Only the last one before a gap or the end can stop in the middle of a block.
        """
        try:
            yield from stream_chunks(self._pieces, self.name, self.side, uses_field, uses_thermal)
        finally:
            self._reader = None  # it holds the start of its file, and a dataset has hundreds

    def _pieces(self) -> Iterator[Piece]:
        if isinstance(self._recording, Recording):
            pieces = pieces_of(self._recording)
        else:
            self._reader = self._reader or Reader(self._recording, self._layout)
            pieces = self._reader.pieces()
        earliest, latest = np.inf, -np.inf
        for piece in pieces:
            earliest, latest = min(earliest, piece["t_s"].min()), max(latest, piece["t_s"].max())
            yield piece
        self.duration_s = float(latest - earliest)


def gather_sources(recordings: Recordings, side: Side | None) -> list[RecordingSource]:
    """List the wrists' recordings among files, dataset folders and Recordings. `side` overrides their own."""
    return [RecordingSource(one.source, side or one.side) for one in list_recordings(recordings, wrists_only=True)]
