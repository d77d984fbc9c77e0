"""Reads and checks what the measures are given: recordings, dataset folders, and a choice of method or placement."""

import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from .._errors import RehabandError
from .._io.dataset import Recordings, as_list, is_wrist, list_recordings, read_listed
from .._io.files import PathLike
from .._io.importing.reader import Reader
from .._io.recording import Recording, read_recording
from .._progress import notes


def check_choice(name: str, given: str, known: Collection[str]) -> None:
    if given not in known:
        raise RehabandError(f"The {name} is {given!r}. Choose one of: {', '.join(known)}.")


def as_recording(recording: PathLike | Recording) -> Recording:
    return recording if isinstance(recording, Recording) else read_recording(recording)


def gather_pair(recordings: Recordings, order: str, misplaced: tuple[str, str]) -> tuple[Recording, Recording]:
    """Return two recordings on one clock, in the order given. A folder's come with the wrist first, or the left.

    `order` says in a refusal what to give. `misplaced` has a pattern for each of the two, of the placements that an
    index must not give it.
    """
    items: list[PathLike | Recording] = as_list(recordings)
    listed = list_recordings(items)
    if len(listed) != 2:
        raise RehabandError(
            f"This takes two recordings, not {len(listed)}. Give {order}, or a folder that lists only those."
        )
    first, second = _on_one_clock(read_listed(listed, None), [one.source for one in listed])
    if len(items) == 1:  # a folder
        places = [one.placement for one in listed]
        if (not is_wrist(places[1]), listed[1].side) < (not is_wrist(places[0]), listed[0].side):
            first, second, places = second, first, places[::-1]
        if any(re.search(pattern, place, re.IGNORECASE) for pattern, place in zip(misplaced, places, strict=True)):
            raise RehabandError(f"{items[0]} lists the placements {places[0]!r} and {places[1]!r}. Give {order}.")
    return first, second


def _on_one_clock(pair: list[Recording], sources: list[Recording | Path]) -> tuple[Recording, Recording]:
    """Shift the second recording's times onto the first's clock, if both files tell the time of day.

    That is needed because an export's times count from its own first sample.
    """
    first, second = pair
    readers = [Reader(source, is_quiet=True) for source in sources if isinstance(source, Path)]
    if len(readers) < 2 or not (later_s := readers[1].zero_s - readers[0].zero_s):
        return first, second
    if all(reader.has_wall_clock for reader in readers):
        return first, replace(second, t_s=second.t_s + later_s)
    notes.warning(
        "%s and %s do not both tell the time of day, so they are taken to have begun together. If they did not, the "
        "result is wrong. If their times are on one clock, give --keep-clock.",
        first.name,
        second.name,
    )
    return first, second
