"""The bytes of the journal's records, as docs/formats.md specifies them."""

import struct
from binascii import crc32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

VERSION = 1
MAGIC = b"\xb7R"
HEADER = "<2sBBBIIIH"  # magic, version, kind, payload length, number, boot, seconds and ms since boot
HEADER_BYTES = 19

BOOT = 1  # model id, right wrist
BOOT_FIELDS = "<8sB"
STREAM = 2  # sampling began: IMU id, has a magnetometer
STREAM_FIELDS = "<BB"
FAULT = 3  # sampling ended or could not begin: fault, detail
FAULT_FIELDS = "<BI"
BOUT = 4  # first frame, frame after the last, the present frame, confidence; then the label
BOUT_FIELDS = "<IIIH"
STOP = 5  # a host interrupted the loop


def pack(kind: int, number: int, boot: int, seconds: int, milliseconds: int, payload: bytes) -> bytes:
    body = struct.pack(HEADER, MAGIC, VERSION, kind, len(payload), number, boot, seconds, milliseconds) + payload
    return body + struct.pack("<I", crc32(body))


def scan(data: bytes) -> "Iterator[tuple[int, int, int, int, int, bytes]]":
    """Version, kind, number, boot, milliseconds since boot and payload of each whole record."""
    at = data.find(MAGIC)
    while 0 <= at <= len(data) - HEADER_BYTES:
        _, version, kind, length, number, boot, seconds, milliseconds = struct.unpack_from(HEADER, data, at)
        end = at + HEADER_BYTES + length
        if data[end : end + 4] == struct.pack("<I", crc32(data[at:end])):
            yield version, kind, number, boot, seconds * 1000 + milliseconds, data[at + HEADER_BYTES : end]
            at = end + 3
        at = data.find(MAGIC, at + 1)
