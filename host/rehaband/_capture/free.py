"""Records with no protocol, as for a walk."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from .._errors import RehabandError
from .._io.stream import RATE_HZ
from .buffers import BandBuffer, catch_up
from .folder import DatasetFolder, Take
from .performer import free_movement
from .placements import Place
from .terminal import keyboard

_SAVE_EVERY_S = 30
_SAVE_AFTER_GROWTH = 0.1  # each save writes it all, so a long recording is saved less often
_STOP_KEYS = set("\n\r qQ")


def record_freely(
    buffers: list[BandBuffer], places: list[Place], folder: DatasetFolder, seconds: float, say: Callable[[str], None]
) -> None:
    """Record until `seconds` are over, a key is pressed or a band fails. What has arrived is always saved."""
    first, number = buffers[0], folder.next_free_number()
    from_s = max(buffer.kept[-1].at_s for buffer in buffers)

    def save() -> None:
        takes = []
        for buffer, place in zip(buffers, places, strict=True):
            samples, lost_frames = buffer.samples(from_s, from_s + seconds)
            if len(t_s := samples["t_s"]) >= 2:
                samples |= {"t_s": t_s - from_s, "labels": np.full(len(t_s), "", object)}
                takes.append(Take(place, "", samples, lost_frames))
        if len(takes) == len(buffers):
            folder.save("", number, takes)

    moves = free_movement()
    saved_s = elapsed_s = cued_s = 0.0
    try:
        with keyboard() as keys, suppress(KeyboardInterrupt):
            length = f" for {seconds:g} s" if seconds < np.inf else ""
            say(f"Recording{length}. {'Enter' if keys else 'Ctrl-C'} ends it.")
            while elapsed_s < seconds and not (keys and _STOP_KEYS & set(keys())):
                now_s = float(first.kept[-1].piece["t_s"][-1])
                for buffer in buffers:
                    if now_s >= cued_s:
                        buffer.source.cue(moves, now_s)
                    buffer.source.pace(now_s)
                if now_s >= cued_s:
                    cued_s = now_s + len(moves) / RATE_HZ
                first.read()
                for buffer in buffers[1:]:
                    buffer.drain()
                elapsed_s = first.kept[-1].at_s - from_s
                if elapsed_s - saved_s >= max(_SAVE_EVERY_S, saved_s * _SAVE_AFTER_GROWTH):
                    saved_s = elapsed_s
                    save()
            buffers[-1].source.pace(float(first.kept[-1].piece["t_s"][-1]))
            catch_up(buffers[-1], min(first.kept[-1].at_s, from_s + seconds))
    except RehabandError as error:
        for buffer in buffers:
            with suppress(RehabandError):
                buffer.drain()
        save()
        kept = " and ".join(map(str, folder.written))
        raise RehabandError(f"{error} {f'What came before is in {kept}.' if kept else 'Nothing was saved.'}") from None
    save()
