"""Decodes the stream of Lui's original device (appendix C of the thesis).

It has no checksum, and a newline can fall inside a packet. So a packet is found by its length, and counts only if it
follows a newline, its words are in range, and another packet follows it.
"""

import struct

import numpy as np

from .._io.pieces import Piece
from .frames import Decoder

_IMU = struct.Struct(">11H")
_IMU_BYTES, _THERMAL_BYTES = 23, 17
_NEWLINE = 0x0A
_WRAP_MS = 1 << 16
_LONGEST_STEP_MS = 500

_Words = tuple[int, ...]


class OriginalDecoder(Decoder):
    name = "Lui's original device"

    def __init__(self) -> None:
        super().__init__()
        self.warnings.add("The original device's x, y and z are taken as the band's.")
        self._data = b"\n"  # from the byte before the next packet
        self._after_imu = False
        self._skipped = 0
        self._clock: int | None = None
        self._time_ms = 0
        self._unconfirmed: _Words | None = None
        self._pixels: bytes | None = None

    def feed(self, data: bytes) -> list[Piece]:
        return self._scan(self._data + data, 2 * _IMU_BYTES)

    def finish(self) -> list[Piece]:
        return self._scan(self._data, 1)

    def _scan(self, data: bytes, ahead: int) -> list[Piece]:
        """Decode the packets in `data`, leaving those in the last `ahead` bytes for the next call."""
        rows: list[tuple[int, _Words, bytes | None]] = []
        at = 1
        while len(data) - at >= ahead:
            words = _imu(data, at) if data[at - 1] == _NEWLINE else None
            if words and _leads_on(data, at + _IMU_BYTES):
                rows += self._timed(words)
                at, self._after_imu = at + _IMU_BYTES, True
            elif self._after_imu and _is_thermal(data, at) and _imu(data, at + _THERMAL_BYTES):
                self._pixels = data[at : at + 16]
                at, self._after_imu = at + _THERMAL_BYTES, False
            else:
                following = data.find(b"\n", at) + 1 or len(data)
                self._skipped += following - at
                at, self._after_imu, self._pixels = following, False, None
        self._data = data[at - 1 :]
        return [_piece(rows)] if rows else []

    def _timed(self, words: _Words) -> list[tuple[int, _Words, bytes | None]]:
        """Return the rows that a packet adds: time in ms, IMU words and pixels.

        A jump of the device's clock counts only once the next packet bears it out.
        """
        if _is_next(self._clock, words[10]):
            taken = [words]
        elif self._unconfirmed and _is_next(self._unconfirmed[10], words[10]):
            taken = [self._unconfirmed, words]
        else:
            self._skipped += _IMU_BYTES * bool(self._unconfirmed)
            self._unconfirmed = words
            return []
        if self._clock is not None:
            self.lost_frames += -(-self._skipped // _IMU_BYTES)
        rows = []
        for one in taken:
            step = 0 if self._clock is None else (one[10] - self._clock) % _WRAP_MS
            if self._clock is None or 0 < step < _WRAP_MS - _LONGEST_STEP_MS:
                self._clock, self._time_ms = one[10], self._time_ms + step
                rows.append((self._time_ms, one, self._pixels if one is words else None))
        self._skipped, self._unconfirmed, self._pixels = 0, None, None
        return rows


def _is_next(earlier: int | None, clock: int) -> bool:
    return earlier is not None and 0 < (clock - earlier) % _WRAP_MS <= _LONGEST_STEP_MS


def _imu(data: bytes, at: int) -> _Words | None:
    """Return the words of the IMU packet that starts at `at`, or None if there is no sound one."""
    if data[at + _IMU_BYTES - 1 : at + _IMU_BYTES] != b"\n":
        return None
    words = _IMU.unpack_from(data, at)
    in_range = (
        max(words[:3]) <= 1700
        and all(12_000 <= word <= 53_000 for word in words[3:6])
        and all(699 <= word <= 901 for word in words[6:10])
    )
    return words if in_range else None


def _is_thermal(data: bytes, at: int) -> bool:
    """Return whether a thermal packet starts at `at`.

    The first or last 16 bytes of an IMU packet can look like one, but are known by their high bytes.
    """
    if data.find(b"\n", at, at + _THERMAL_BYTES) != at + 16:
        return False
    high = data[at : at + 16 : 2]
    is_end = set(high[3:7]) <= {2, 3}
    is_start = set(high[:3]) <= {2, 3, 4} and 0x60 <= high[3] <= 0xA0
    return not (is_end or is_start)


def _leads_on(data: bytes, at: int) -> bool:
    """Return whether another packet starts at `at`, or the data ends there."""
    is_last = len(data) - at < _IMU_BYTES and data[at : at + 1] != b"\n"
    return is_last or _is_thermal(data, at) or _imu(data, at) is not None


def _piece(rows: list[tuple[int, _Words, bytes | None]]) -> Piece:
    words = np.array([row[1] for row in rows], np.float64)
    pixels = np.array([list(row[2]) if row[2] else [np.nan] * 16 for row in rows], np.float64)
    return {
        "t_s": np.array([row[0] for row in rows]) / 1000,
        "accel_g": (words[:, :3] - 800) / 100,
        "gyro_dps": (words[:, 3:6] - 32500) / 10,
        "field_ut": np.full((len(rows), 3), np.nan),
        "pixels_c": (pixels + 150) / 10,
        "quaternions": (words[:, 6:10] - 800) / 100,
    }
