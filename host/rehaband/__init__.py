"""Rehaband: train a model, put it on a wristband, and prove that band and host agree.

The names in `__all__` are the whole public API; docs/python.md describes them.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._demo import DemoResult, demo
    from ._device.comparison import Mismatch
    from ._device.export import export
    from ._device.flash import FlashResult, flash
    from ._device.journal import LogEntry, read_log
    from ._device.parity import Parity, RecordingParity, verify
    from ._errors import RehabandError
    from ._learning.classification import Bout, Classification, classify
    from ._learning.evaluation import Evaluation, evaluate
    from ._learning.model import Model, load_model
    from ._learning.training import train
    from ._measures.orientation import Orientation, measure_orientation
    from ._recordings.dataset import Entry, read_dataset
    from ._recordings.recording import Recording, read_recording
    from ._recordings.shoulder import shoulder_sets
    from ._virtual.band import VirtualBand

# Loaded on first use, so that `rehaband --help` does not wait for NumPy.
_HOMES = {
    "._device.comparison": ("Mismatch",),
    "._device.export": ("export",),
    "._device.flash": ("FlashResult", "flash"),
    "._device.journal": ("LogEntry", "read_log"),
    "._device.parity": ("Parity", "RecordingParity", "verify"),
    "._errors": ("RehabandError",),
    "._learning.classification": ("Bout", "Classification", "classify"),
    "._learning.evaluation": ("Evaluation", "evaluate"),
    "._learning.model": ("Model", "load_model"),
    "._learning.training": ("train",),
    "._measures.orientation": ("Orientation", "measure_orientation"),
    "._recordings.dataset": ("Entry", "read_dataset"),
    "._recordings.recording": ("Recording", "read_recording"),
    "._recordings.shoulder": ("shoulder_sets",),
    "._virtual.band": ("VirtualBand",),
    "._demo": ("DemoResult", "demo"),
}

__all__ = [
    "Bout",
    "Classification",
    "DemoResult",
    "Entry",
    "Evaluation",
    "FlashResult",
    "LogEntry",
    "Mismatch",
    "Model",
    "Orientation",
    "Parity",
    "Recording",
    "RecordingParity",
    "RehabandError",
    "VirtualBand",
    "classify",
    "demo",
    "evaluate",
    "export",
    "flash",
    "load_model",
    "measure_orientation",
    "read_dataset",
    "read_log",
    "read_recording",
    "shoulder_sets",
    "train",
    "verify",
]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(home, __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
