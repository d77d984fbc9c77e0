"""Two traces side by side: which windows differ, and where first."""

import struct
from dataclasses import dataclass, field
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray

from ..._band.kernels import ZERO16, ZERO32
from ..._band.kernels.fusion import ROW
from ..._io.stream import RATE_HZ
from ..._learning.model import Design
from ..._learning.recipe import CHANNELS
from .targets import Trace

_STAGES = ("samples", "rest", "gap", "quaternions", "repetitions", "features", "gate", "scores", "label", "events")
_SPAN = struct.Struct("<II")


@dataclass(frozen=True)
class Mismatch:
    """Where host and device differ. `window` counts from 0 in its recording; what follows the last is one more."""

    file: str
    window: int
    start_s: float
    stage: str  # firmware, samples, rest, gap, quaternions, repetitions, features, gate, scores, label or events
    detail: str

    def __str__(self) -> str:
        return f"{self.file}, window {self.window} (from {self.start_s:.2f} s), stage {self.stage}: {self.detail}"


@dataclass
class Window:
    """Everything traced since the window before, by stage."""

    stages: dict[str, bytes] = field(default_factory=dict)

    def __getitem__(self, stage: str) -> bytes:
        return self.stages.get(stage, b"")

    @property
    def start_s(self) -> float | None:
        return _SPAN.unpack_from(self["features"])[0] / RATE_HZ if self["features"] else None

    @property
    def features(self) -> NDArray[np.int32]:
        return np.frombuffer(self["features"][_SPAN.size :], np.int32) - np.int32(ZERO32)

    @property
    def scores(self) -> NDArray[np.int32]:
        return np.frombuffer(self["scores"], np.int32) - np.int32(ZERO32)

    @property
    def label(self) -> str:
        return self["label"][2:].decode(errors="replace")


def split_windows(trace: Trace) -> list[Window]:
    """Cut a trace after each window. The last item is what came after the last window."""
    windows = [Window()]
    for stage, data in trace:
        windows[-1].stages[stage] = windows[-1][stage] + data
        if stage == "label":
            windows.append(Window())
    return windows


def differences(host: list[Window], device: list[Window], design: Design) -> list[tuple[int, str, str]]:
    """Return the number, the first differing stage and what differs, for each window that does."""
    found = []
    for number, (ours, theirs) in enumerate(zip_longest(host, device, fillvalue=Window())):
        stage = next((stage for stage in _STAGES if ours[stage] != theirs[stage]), None)
        if stage:
            found.append((number, stage, _detail(stage, ours, theirs, design)))
    return found


def _detail(stage: str, host: Window, device: Window, design: Design) -> str:
    if stage == "label" and host[stage] and device[stage]:
        ours, theirs = (f"{side.label!r} at {int.from_bytes(side[stage][:2], 'little')}" for side in (host, device))
        return f"{ours} thousandths on the host, {theirs} on the device"
    if len(host[stage]) != len(device[stage]):
        return f"{len(host[stage])} bytes on the host, {len(device[stage])} on the device"
    if stage == "quaternions":
        rows = [np.frombuffer(side[stage], np.uint16).astype(np.int32) - ZERO16 for side in (host, device)]
        return _first_difference([CHANNELS[cell % ROW] for cell in range(len(rows[0]))], *rows)
    if stage == "features" and host.start_s == device.start_s and (host.features != device.features).any():
        return _first_difference(design.recipe.feature_names, host.features, device.features)
    if stage == "gate":
        names = [f"the distance to {what}" for what in ("an exercise", "a reversed exercise", "everyday movement")]
        return _first_difference(names, *(np.frombuffer(side[stage], np.int32) for side in (host, device)))
    if stage == "scores":
        names = [f"the score of {design.labels[label]!r}" for label in design.row_labels]
        return _first_difference(names, host.scores, device.scores)
    return "the host and the device differ"


def _first_difference(names: list[str], host: NDArray[np.int32], device: NDArray[np.int32]) -> str:
    at = int(np.argmax(host != device))
    return f"{names[at]} is {host[at]} on the host and {device[at]} on the device"
