"""Reads a recording and its template, and makes them ready to compare."""

from dataclasses import replace

import numpy as np

from ..._errors import RehabandError
from ..._io.files import PathLike
from ..._io.importing.layout import in_force
from ..._io.recording import Recording, read_recording
from ..._progress import notes
from .template import Template, learn
from .windows import FEWEST_WINDOWS, RATE_HZ, WINDOW_S, Windows, to_signal

_USABLE_SHARE = 0.95


def read_template(template: PathLike | Recording) -> Recording:
    """Read the template from its file, without the files that --join adds: those belong to the recording."""
    if isinstance(template, Recording):
        return template
    return read_recording(template, layout=replace(in_force(), join=()))


def prepare(recording: Recording, template: Recording, may_use_gyro: bool = True) -> tuple[Windows, Template]:
    """Learn the template, and cut the recording into windows to match. A gyroscope is used if it works in both."""
    gyros = (recording.gyro_dps, template.gyro_dps)
    uses_gyro = may_use_gyro and all(gyro is not None and np.ptp(gyro, axis=0).any() for gyro in gyros)
    learnt = learn(to_signal(template, uses_gyro))
    return to_windows(recording, uses_gyro, learnt.windows.length), learnt


def to_windows(recording: Recording, uses_gyro: bool, length: int = WINDOW_S * RATE_HZ) -> Windows:
    """Cut a recording into windows of `length` samples. Refuse it if too few fit, and warn if gaps cost much."""
    windows = Windows(to_signal(recording, uses_gyro), length)
    shortest_s = windows.length / RATE_HZ + FEWEST_WINDOWS - 1
    spans_s = np.diff(windows.signal.edges) / RATE_HZ
    if not (usable_s := spans_s[spans_s >= shortest_s].sum()):
        raise RehabandError(
            f"{recording.name} has no {shortest_s:.3g} s without a gap, which is the least that can be compared with "
            "the template. Give a longer recording."
        )
    if usable_s < _USABLE_SHARE * spans_s.sum():
        notes.warning(
            "%s: %.0f %% of it lies between gaps less than %.3g s apart, and cannot be compared with the template.",
            *(recording.name, 100 * (1 - usable_s / spans_s.sum()), shortest_s),
        )
    return windows
