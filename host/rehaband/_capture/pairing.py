"""Cuts a second band's samples to the trial that the first band recorded."""

import numpy as np

from .._io.dataset import OTHER
from .._io.pieces import Piece, longest_step_s, usual_step_s
from .buffers import BandBuffer, catch_up
from .folder import Take
from .placements import Place
from .prompter import Incomplete, is_moving
from .protocol import Trial
from .set_watch import SetWatch

_LEAST_SHARE_OF_MOVEMENT = 0.1


def pair(trial: Trial, first: Take, buffers: list[BandBuffer], place: Place, origin_s: float) -> list[Take]:
    """Return both bands' takes of one trial, timed in the host's seconds since `origin_s`.

    Raises Incomplete if too much of the second band's was lost.
    """
    leading = buffers[0].to_host(first.samples)
    t_s, marked = leading["t_s"], leading["labels"] != ""
    catch_up(buffers[1], t_s[-1])
    samples, lost_frames = buffers[1].samples(t_s[0], t_s[-1])
    from_s, to_s = t_s[marked][[0, -1]]
    within = (samples["t_s"] >= from_s) & (samples["t_s"] <= to_s)
    if within.sum() < 2 or buffers[1].kept[-1].at_s < to_s:
        raise Incomplete(f"Too few samples arrived from the {place}.")
    steps_s = np.diff(samples["t_s"][within], prepend=from_s, append=to_s)
    if trial.exercise.kind == "motion" and steps_s.max() > longest_step_s(usual_step_s([samples])):
        raise Incomplete(f"Part of the motion was lost on its way from the {place}.")
    is_idle = place.placement == "wrist" and trial.exercise.kind != "pose" and _is_idle(samples, leading)
    label = OTHER if is_idle else trial.exercise.name
    samples["labels"] = np.where(within, label, "").astype(object)
    return [
        Take(first.place, first.label, leading | {"t_s": t_s - origin_s}, first.lost_frames),
        Take(place, label, samples | {"t_s": samples["t_s"] - origin_s}, lost_frames),
    ]


def _is_idle(samples: Piece, leading: Piece) -> bool:
    """Return whether a wrist rested while the leading one exercised. It must not teach that rest is the exercise."""
    if is_moving(samples).mean() < _LEAST_SHARE_OF_MOVEMENT * is_moving(leading).mean():
        return True
    follower, leader = SetWatch(0), SetWatch(0)  # these see a set that is too slow for `is_moving`
    follower.feed(samples)
    leader.feed(leading)
    return follower.share_of(leader) < _LEAST_SHARE_OF_MOVEMENT
