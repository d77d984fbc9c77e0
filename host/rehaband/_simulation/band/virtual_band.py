"""Starts and stops virtual bands."""

from datetime import datetime

from ..._build.boards import DEFAULT_BOARD, Board, load_board
from ..._errors import RehabandError
from ..._io.dataset import Recordings, gather_recordings
from ..._io.files import PathLike
from ..._io.stream import to_streams
from ..._progress import notes
from .hardware import Hardware
from .runtime import find_runtime
from .splice import splice
from .supervisor import Supervisor


class Simulation:
    """A running virtual band with its hardware in reach. Users get the narrow `VirtualBand` instead."""

    def __init__(self, board: Board | None = None, hardware: Hardware | None = None) -> None:
        self.runtime = find_runtime()
        if not self.runtime.is_micropython:
            notes.warning("The virtual band runs under CPython, not MicroPython: no viper, littlefs or heap limit.")
        self.hardware = hardware or Hardware(board or load_board(DEFAULT_BOARD))
        self._supervisor: Supervisor | None = Supervisor(self.runtime, self.hardware)
        self.port = self._supervisor.port.name

    def close(self) -> None:
        if self._supervisor:
            self._supervisor.close()
        self._supervisor = None

    def __enter__(self) -> "Simulation":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class VirtualBand:
    """A blank board with modelled sensors, behind a serial port. Close it, or use it in a `with` block.

    It lives in a time of its own, which begins at `start` (by default, now) and which `sync` goes by.
    """

    def __init__(self, *, board: PathLike = DEFAULT_BOARD, start: datetime | None = None) -> None:
        self._simulation = Simulation(hardware=Hardware(load_board(board), start.timestamp() if start else None))

    @property
    def port(self) -> str:
        """The name of its serial port, for `flash`, `verify`, `read_log`, or mpremote itself."""
        return self._simulation.port

    @property
    def runtime(self) -> str:
        """The interpreter, such as "MicroPython 1.29"."""
        return self._simulation.runtime.name

    def replay(self, recordings: Recordings) -> None:
        """Have the wrist play these recordings, with rests between, when the firmware next starts (as after `flash`).

        Time runs as fast as it can until they are over.
        """
        streams = [
            stream
            for recording in gather_recordings(recordings, None)
            for stream in to_streams(
                recording,
                uses_field=recording.field_ut is not None,
                uses_thermal=recording.pixels_c is not None,
            )
        ]
        self._simulation.hardware.wrist.play(splice(streams)[0])

    def wait(self, timeout_s: float | None = 600) -> None:
        """Return once the replay is over."""
        if not self._simulation.hardware.wrist.played.wait(timeout_s):
            raise RehabandError("The replay has not ended. It starts when the firmware does: flash the band.")

    def close(self) -> None:
        self._simulation.close()

    def __enter__(self) -> "VirtualBand":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
