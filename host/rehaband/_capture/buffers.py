"""Reads one band or two together, and keeps their samples so that they can be put on the host's clock."""

import queue
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import numpy as np

from .._errors import RehabandError
from .._io.files import PathLike
from .._io.pieces import Piece, concatenate, take
from .alignment import ClockAlignment
from .placements import BandSetup
from .sources import Arrival, Source, open_source
from .virtual import open_virtual

_WAIT_S = 0.1


class BandBuffer:
    """Keeps one band's samples as they arrive. `lost_frames` is the total as of the latest that was read."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.alignment = ClockAlignment()
        self.kept: list[Arrival] = []
        self.lost_frames = 0

    def read(self) -> list[Piece]:
        """Wait briefly, then keep and return the pieces that have arrived."""
        return self._keep(self.source.arrivals())

    def drain(self) -> None:
        """Keep what has arrived, with no wait."""
        while self.source.has_more:
            self.read()

    def samples(self, from_s: float = -np.inf, to_s: float = np.inf) -> tuple[Piece, int]:
        """Return the samples between two of the host's times, on its clock, and how many frames were lost there."""
        samples = concatenate([arrival.piece for arrival in self.kept])
        t_s = self.to_host(samples)["t_s"]
        rows = np.flatnonzero((t_s >= from_s) & (t_s <= to_s))
        lost = np.repeat([one.lost_frames for one in self.kept], [len(one.piece["t_s"]) for one in self.kept])
        return take(samples | {"t_s": t_s}, rows), int(np.ptp(lost[rows])) if len(rows) else 0

    def to_host(self, samples: Piece) -> Piece:
        """Return the samples with their times on the host's clock."""
        return samples | {"t_s": self.alignment.to_host(samples["t_s"], self.source.decoder.restarts_s.copy())}

    def _keep(self, arrivals: list[Arrival]) -> list[Piece]:
        for arrival in arrivals:
            self.alignment.add_arrival(float(arrival.piece["t_s"][-1]), arrival.at_s)
            self.lost_frames = arrival.lost_frames
        self.kept += arrivals
        return [arrival.piece for arrival in arrivals]


class _ThreadedBandBuffer(BandBuffer):
    """A buffer with a thread that reads the port, so that each frame is timed as it comes, whatever else goes on."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._queue: queue.SimpleQueue[list[Arrival] | Exception] = queue.SimpleQueue()
        self._failure: Exception | None = None
        self._is_closing = False
        self._thread = threading.Thread(target=self._read_in_background, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._is_closing = True
        self._thread.join()

    def read(self) -> list[Piece]:
        return self._next(_WAIT_S)

    def drain(self) -> None:
        while self._next(0):
            pass

    def _next(self, wait_s: float) -> list[Piece]:
        try:
            item = self._failure or self._queue.get(timeout=wait_s)
        except queue.Empty:
            return []
        if isinstance(item, Exception):
            self._failure = item
            raise item
        return self._keep(item)

    def _read_in_background(self) -> None:
        try:
            while not self._is_closing:
                if arrivals := self.source.arrivals():
                    self._queue.put(arrivals)
        except Exception as error:  # raised again where the samples are read, after those that came before it
            self._queue.put(error)


@contextmanager
def open_buffers(
    setup: BandSetup, board: PathLike | None, listen: bool, speed: float, timed: bool
) -> Iterator[list[BandBuffer]]:
    """Start each band streaming, and yield their buffers once all have samples.

    Only `timed` ones can be put on the host's clock.
    """
    with ExitStack() as stack:
        buffers: list[BandBuffer] = []
        for number, port in enumerate(setup.ports):
            if setup.is_virtual and not listen:
                buffers.append(BandBuffer(stack.enter_context(open_virtual(board, speed, number if timed else None))))
            elif timed:
                buffers.append(
                    threaded := _ThreadedBandBuffer(stack.enter_context(open_source(port, board, listen, True)))
                )
                stack.callback(threaded.close)
            else:
                buffers.append(BandBuffer(stack.enter_context(open_source(port, board, listen))))
        for buffer in buffers:
            while not buffer.read():
                pass
        for buffer in buffers if timed else ():
            buffer.drain()
        yield buffers


def catch_up(buffer: BandBuffer, to_s: float) -> None:
    """Read until a frame arrives after the host's time `to_s`. If the band fails first, the next read says so."""
    try:
        while buffer.kept[-1].at_s < to_s:
            buffer.read()
    except RehabandError:
        pass
