"""Joins sensors that have times of their own, by interpolating them at one sensor's times."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..._errors import RehabandError
from ..pieces import Piece, concatenate, longest_step_s, take

_FILE_WORDS = (
    ("accelerometer", "gyroscope", "magnetometer"),
    ("accel", "gyro", "mag"),
    ("acc", "gyro", "mag"),
    ("acc", "gyr", "mag"),
)
_LONGEST_STEP_BACK_S = 1.0


def companions(path: Path) -> list[Path]:
    """Return the files beside this one whose names differ only in the sensor, as acc.csv and gyro.csv do."""
    names = set()
    for words in _FILE_WORDS:
        pattern = re.compile(f"(?<![a-z])({'|'.join(words)})(?![a-z])")
        names |= {pattern.sub(word, path.name.casefold()) for word in words}
    names.discard(path.name.casefold())
    if not names:
        return []
    return sorted(other for other in path.parent.glob("*") if other.name.casefold() in names and other.is_file())


def in_order(pieces: Iterable[Piece], path: Path) -> Iterator[Piece]:
    """Yield the pieces without rows that arrived late. Refuse a clock that was set back: its rows cannot be paired."""
    latest = -np.inf
    for piece in pieces:
        t_s = piece["t_s"]
        reached = np.maximum.accumulate(np.maximum(t_s, latest))
        if (back := reached - t_s > _LONGEST_STEP_BACK_S).any():
            raise RehabandError(
                f"{path}: the time goes back at {reached[back][0]:.3f} s, so its sensors cannot be joined by time. "
                "Split the files there."
            )
        latest = reached[-1]
        if (timely := t_s == reached).any():
            yield take(piece, timely)


class JoinedSensor:
    """Interpolates one sensor's pieces at another's rising times, holding only the rows around them."""

    def __init__(self, pieces: Iterator[Piece], step_s: float) -> None:
        self._pieces, self._step_s = pieces, step_s
        self._held = next(pieces)

    def at(self, t_s: NDArray[np.float64]) -> Piece:
        """Return the sensor's values at these times, with NaN where it was not running."""
        parts: list[Piece] = []
        while True:
            following = next(self._pieces, None) if self._held["t_s"][-1] < t_s[-1] else None
            if following is None:
                return concatenate([*parts, self._sample(t_s)])
            covered = np.searchsorted(t_s, self._held["t_s"][-1], side="right")
            if covered:
                parts.append(self._sample(t_s[:covered]))
            self._held, t_s = concatenate([take(self._held, slice(-1, None)), following]), t_s[covered:]

    def finish(self) -> None:
        """Read the rest of the sensor's rows, so that any fault in them is reported."""
        for _ in self._pieces:
            pass

    def _sample(self, t_s: NDArray[np.float64]) -> Piece:
        times = self._held["t_s"]
        after = np.searchsorted(times, t_s).clip(0, len(times) - 1)
        before = (np.searchsorted(times, t_s, side="right") - 1).clip(0)
        # Sensors start and stop a sample or two apart, and the nearest reading serves there.
        outside = np.maximum(times[0] - t_s, t_s - times[-1]) > 2.5 * self._step_s
        absent = outside | (times[after] - times[before] > longest_step_s(self._step_s))
        piece = {}
        for name, values in self._held.items():
            if name == "labels":
                piece[name] = values[before]
            elif name != "t_s":
                piece[name] = np.column_stack([np.interp(t_s, times, column) for column in values.T])
                piece[name][absent] = np.nan
        return piece
