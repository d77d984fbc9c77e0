"""From the PORT that a user gives to an open link."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from .._build.boards import Board
from .._errors import RehabandError
from .._simulation.band.virtual_band import Simulation
from .link import Link
from .ports import find_port

VIRTUAL, CORTEX_M0 = "virtual", "cortex-m0"


@contextmanager
def connect(port: str | None, board: Board | None = None) -> Iterator[Link]:
    """No port: the one band that is plugged in. `virtual`: a virtual band that lasts for the block."""
    if port == CORTEX_M0:
        raise RehabandError(f"Only `verify` runs on {CORTEX_M0}. Give a serial port, or `virtual`.")
    with ExitStack() as stack:
        if port == VIRTUAL:
            port = stack.enter_context(Simulation(board)).port
        yield stack.enter_context(Link(port or find_port(board), board))
