"""NOR flash with a Pico's geometry and typical timing."""

from .bus import Time

BLOCK_BYTES = 4096
_PAGE_BYTES = 256
_PAGE_US = 700


class Flash:
    def __init__(self, time: Time, size_kib: int) -> None:
        self.data = bytearray(b"\xff") * (size_kib * 1024)
        self.erase_us = 45_000
        self._time = time

    def read(self, at: int, count: int) -> bytes:
        return bytes(self.data[at : at + count])

    def program(self, at: int, data: bytes) -> None:
        """Programming can only clear bits."""
        merged = int.from_bytes(self.read(at, len(data))) & int.from_bytes(data)
        self.data[at : at + len(data)] = merged.to_bytes(len(data))
        self._time.now_us += _PAGE_US * -(-len(data) // _PAGE_BYTES)

    def erase(self, block: int) -> None:
        self.data[block * BLOCK_BYTES : (block + 1) * BLOCK_BYTES] = b"\xff" * BLOCK_BYTES
        self._time.now_us += self.erase_us
