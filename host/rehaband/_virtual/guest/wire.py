"""The guest's requests to the modelled hardware, over a socket. A request allocates nothing."""

import struct

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

REQUEST = "<BBHHi"  # operation, unit, bytes that follow, bytes wanted, value
REPLY = "<BI"  # 0, an errno or INTERRUPT; the millisecond ticks. With 0, the bytes wanted follow.
INTERRUPT = 255
TICKS_PERIOD = 1 << 30

FLASH_BLOCKS = 1
FLASH_READ = 2  # value: address
FLASH_PROGRAM = 3  # value: address
FLASH_ERASE = 4  # value: block
SLEEP = 5  # value: milliseconds. Ctrl-C can interrupt this request and those below.
I2C_OPEN = 6  # unit: bus; "sda scl frequency timeout" follows
I2C_TRANSFER = 7  # unit: bus; value: address
I2C_REGISTER = 8  # unit: bus; value: address << 8 | register
PIN_WRITE = 9  # unit: pin
RESET = 10

ticks_ms = 0
_request = bytearray(struct.calcsize(REQUEST))
_reply = bytearray(struct.calcsize(REPLY))
_stream: "Any" = None


def attach(stream: "Any") -> None:
    global _stream
    _stream = stream


def ask(operation: int, unit: int = 0, value: int = 0, sent: "Any" = b"", into: "Any" = b"") -> None:
    global ticks_ms
    struct.pack_into(REQUEST, _request, 0, operation, unit, len(sent), len(into), value)
    _stream.write(_request)
    if sent:
        _stream.write(sent)
    if not _stream.readinto(_reply):
        raise SystemExit  # the supervisor has gone
    ticks_ms = _reply[1] | _reply[2] << 8 | _reply[3] << 16 | _reply[4] << 24
    if _reply[0] == INTERRUPT:
        raise KeyboardInterrupt
    if _reply[0]:
        raise OSError(_reply[0], "")
    if len(into):
        _stream.readinto(into)
