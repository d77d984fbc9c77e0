"""Models NOR flash with a Pico's geometry and typical timing."""

import mmap
import tempfile
import weakref
from collections import Counter

from .bus import VirtualTime

BLOCK_BYTES = 4096
_PAGE_BYTES = 256
_PAGE_US = 700


class Flash:
    def __init__(self, time: VirtualTime, size_kib: int) -> None:
        # In a file, from which the guest reads directly: reads would be most of its requests.
        self.file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        weakref.finalize(self, self.file.close)
        self.file.write(b"\xff" * size_kib * 1024)
        self.data = mmap.mmap(self.file.fileno(), 0)
        self.erase_us = 45_000
        self.erases: Counter[int] = Counter()
        self._time = time

    def program(self, at: int, data: bytes) -> None:
        """Write bytes at an address. As in real flash, that can only clear bits."""
        merged = int.from_bytes(self.data[at : at + len(data)]) & int.from_bytes(data)
        self.data[at : at + len(data)] = merged.to_bytes(len(data))
        self._time.now_us += _PAGE_US * -(-len(data) // _PAGE_BYTES)

    def erase(self, block: int) -> None:
        self.data[block * BLOCK_BYTES : (block + 1) * BLOCK_BYTES] = b"\xff" * BLOCK_BYTES
        self.erases[block] += 1
        self._time.now_us += self.erase_us
