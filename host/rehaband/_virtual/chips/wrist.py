"""What the chips sense: a recording being played, or else a still wrist."""

import threading

import numpy as np
from numpy.typing import NDArray

from ..._recordings.stream import BLOCK_SAMPLES, COUNTS_PER_G, RATE_HZ, Stream

_SAMPLE_US = 1_000_000 // RATE_HZ
_SETTLE_SAMPLES = 15 * RATE_HZ  # long enough for the band to close the last set
_EARTH_FIELD = np.array([0, 107, -273], dtype=np.int16)
_ROOM = np.full(16, 230, dtype=np.int16)


class Wrist:
    """A stream starts when the IMU's FIFO next does, and then follows the virtual clock."""

    def __init__(self) -> None:
        self.played = threading.Event()
        self.played.set()
        self._stream = Stream(np.array([[0, 0, COUNTS_PER_G, 0, 0, 0]], dtype=np.int16))
        self._start_us: int | None = 0

    def play(self, stream: Stream) -> None:
        self._stream, self._start_us = stream, None
        self.played.clear()

    def sampling_began(self, now_us: int) -> None:
        if self._start_us is None:
            self._start_us = now_us

    def advance(self, now_us: int) -> None:
        if self._row(now_us) > len(self._stream) + _SETTLE_SAMPLES:
            self.played.set()

    def imu(self, times_us: NDArray[np.int64]) -> NDArray[np.int16]:
        """Counts at 8 g and 2000 deg/s. After its end, the stream's last attitude is held."""
        rows = np.maximum((times_us - (self._start_us or 0)) // _SAMPLE_US - 1, 0)
        samples = self._stream.imu.take(rows, axis=0, mode="clip")
        samples[rows >= len(self._stream), 3:] = 0
        return samples

    def field(self, now_us: int) -> NDArray[np.int16]:
        return self._held(self._stream.field, _EARTH_FIELD, now_us)

    def pixels(self, now_us: int) -> NDArray[np.int16]:
        return self._held(self._stream.pixels, _ROOM, now_us)

    def _row(self, now_us: int) -> int:
        return -1 if self._start_us is None else (now_us - self._start_us) // _SAMPLE_US - 1

    def _held(self, values: NDArray[np.int16] | None, otherwise: NDArray[np.int16], now_us: int) -> NDArray[np.int16]:
        """The reading at the last sample of the latest whole block, which is the one the host takes."""
        if values is None:
            return otherwise
        row = self._row(now_us)
        if row < len(values) - 1:
            row = max(0, (row + 1) // BLOCK_SAMPLES * BLOCK_SAMPLES - 1)
        return np.asarray(values[min(row, len(values) - 1)])
