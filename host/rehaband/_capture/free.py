"""A recording with no protocol, such as a walk."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from .._errors import RehabandError
from .._io.stream import RATE_HZ
from .folder import Folder, Take
from .performer import free_movement
from .rig import Track, catch_up
from .terminal import keyboard
from .wearing import Place

_SAVE_EVERY_S = 30
_SAVE_AFTER_GROWTH = 0.1  # each save writes it all, so a long recording is saved less often
_STOP_KEYS = set("\n\r qQ")


def record_freely(
    tracks: list[Track], places: list[Place], folder: Folder, seconds: float, say: Callable[[str], None]
) -> None:
    """Until `seconds` are over, a key is pressed or a band fails. Whichever it is, what has arrived is saved."""
    first, number = tracks[0], folder.next_free_number()
    from_s = max(track.kept[-1].at_s for track in tracks)

    def save() -> None:
        takes = []
        for track, place in zip(tracks, places, strict=True):
            samples, lost_frames = track.samples(from_s, from_s + seconds)
            if len(t_s := samples["t_s"]) >= 2:
                samples |= {"t_s": t_s - from_s, "labels": np.full(len(t_s), "", object)}
                takes.append(Take(place, "", samples, lost_frames))
        if len(takes) == len(tracks):
            folder.save("", number, takes)

    moves = free_movement()
    saved_s = elapsed_s = cued_s = 0.0
    try:
        with keyboard() as keys, suppress(KeyboardInterrupt):
            length = f" for {seconds:g} s" if seconds < np.inf else ""
            say(f"Recording{length}. {'Enter' if keys else 'Ctrl-C'} ends it.")
            while elapsed_s < seconds and not (keys and _STOP_KEYS & set(keys())):
                now_s = float(first.kept[-1].piece["t_s"][-1])
                for track in tracks:
                    if now_s >= cued_s:
                        track.source.cue(moves, now_s)
                    track.source.pace(now_s)
                if now_s >= cued_s:
                    cued_s = now_s + len(moves) / RATE_HZ
                first.read()
                for track in tracks[1:]:
                    track.drain()
                elapsed_s = first.kept[-1].at_s - from_s
                if elapsed_s - saved_s >= max(_SAVE_EVERY_S, saved_s * _SAVE_AFTER_GROWTH):
                    saved_s = elapsed_s
                    save()
            tracks[-1].source.pace(float(first.kept[-1].piece["t_s"][-1]))
            catch_up(tracks[-1], min(first.kept[-1].at_s, from_s + seconds))
    except RehabandError as error:
        for track in tracks:
            with suppress(RehabandError):
                track.drain()
        save()
        kept = " and ".join(map(str, folder.written))
        raise RehabandError(f"{error} {f'What came before is in {kept}.' if kept else 'Nothing was saved.'}") from None
    save()
