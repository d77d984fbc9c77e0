"""The append-only journal on flash."""

import os

from . import records
from .clock import Clock

FOLDER = "/journal"
_SEGMENT_BYTES = 8000  # a file stays within two blocks, and can be read whole


class Journal:
    """Records wait in memory until `commit`. littlefs makes a commit whole or not at all."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._waiting: list[tuple[int, int, int, bytes]] = []
        self._unsure = False
        self._segment = ""
        self._size = 0
        try:
            os.mkdir(FOLDER)
        except OSError:  # it is there, or the flash is full and `commit` will say so
            pass
        self._number, boot = self._find_end()
        self.boot = boot + 1

    def add(self, kind: int, payload: bytes = b"") -> None:
        record = (kind, self._clock.seconds, self._clock.milliseconds, payload)
        if record not in self._waiting:  # work that Ctrl-C cut short is done again
            self._waiting.append(record)

    def commit(self) -> bool:
        """Write what waits. False if the flash is full; those records are then given up."""
        if not self._waiting:
            return True
        return self._write()

    def _write(self) -> bool:
        if self._unsure:  # Ctrl-C came during the last write
            number = self._find_end()[0]
            del self._waiting[: number - self._number]
            self._number = number
        if not self._segment or self._size >= _SEGMENT_BYTES:
            self._segment, self._size = "%s/%010d" % (FOLDER, self._number + 1), 0
        data = b"".join(
            records.pack(kind, self._number + 1 + index, self.boot, seconds, milliseconds, payload)
            for index, (kind, seconds, milliseconds, payload) in enumerate(self._waiting)
        )
        self._unsure = True
        try:
            with open(self._segment, "ab") as file:
                file.write(data)
        except OSError:
            self._waiting = []
            self._unsure = False
            return False
        self._size += len(data)
        written, self._waiting = len(self._waiting), []
        self._number += written
        self._unsure = False
        return True

    def _find_end(self) -> "tuple[int, int]":
        """The last record's number and boot. The next one goes into its file."""
        try:
            names = sorted(os.listdir(FOLDER), reverse=True)
        except OSError:
            names = []
        for name in names:
            with open(FOLDER + "/" + name, "rb") as file:
                data = file.read()
            end = None
            for _, _, number, boot, _, _ in records.scan(data):
                end = number, boot
            if end:
                self._segment, self._size = FOLDER + "/" + name, len(data)
                return end
        return 0, 0
