"""What a host runs on a stopped band to set its clock. The loop never imports it."""

import struct

from . import records
from .clock import Clock, seconds_since_2000
from .journal import Journal
from .sensors import open_imu_bus
from .watchdog import Supply


class Contact:
    """Logs the clock beside the host's, before and after it is set, so that any reader can correct its drift.

    The second block is alone in the newest segment, and all before it can be deleted.
    """

    def __init__(self, board: "dict[str, int]") -> None:
        self._clock = Clock(open_imu_bus(board))
        self._supply = Supply(board)
        self._stamp = (0, 0, 0, 0)
        self._journal = Journal(lambda: self._stamp)

    def note(self, moment: "tuple[int, ...]", set_clock: bool) -> None:
        if set_clock:
            self._clock.set(moment)
        which, reading = self._clock.read()
        self._stamp = (0, which, reading, self._supply.read_mv())
        self._journal.add(
            records.CONTACT, struct.pack(records.CONTACT_FIELDS, 0, seconds_since_2000(moment), set_clock)
        )
        self._journal.seal_apart()
