"""What the measures are given: recordings, dataset folders, and a choice of method or placement."""

from collections.abc import Collection

from .._errors import RehabandError
from .._files import PathLike
from .._recordings.dataset import Recordings, as_list, gather_recordings, is_wrist, list_recordings
from .._recordings.index import find_index, read_index
from .._recordings.recording import Recording, read_recording


def check_choice(name: str, given: str, known: Collection[str]) -> None:
    if given not in known:
        raise RehabandError(f"The {name} is {given!r}. Choose one of: {', '.join(known)}.")


def as_recording(recording: PathLike | Recording) -> Recording:
    return recording if isinstance(recording, Recording) else read_recording(recording)


def gather_pair(recordings: Recordings, order: str) -> tuple[Recording, Recording]:
    """Two as they are given. A folder's two come with the wrist first, or else the left. `order` is for a refusal."""
    items = as_list(recordings)
    if (count := len(list_recordings(items))) != 2:
        raise RehabandError(f"This takes two recordings, not {count}. Give {order}, or a folder that lists only those.")
    first, second = gather_recordings(items, None)
    if len(items) == 1 and not isinstance(folder := items[0], Recording):
        ranks = [(not is_wrist(row.cells.get("placement", "")), row.side) for row in read_index(find_index(folder))]
        if ranks[1] < ranks[0]:
            return second, first
    return first, second
