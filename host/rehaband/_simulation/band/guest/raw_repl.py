"""Provides the raw REPL to an interpreter that has none: CPython, and unix MicroPython before 1.27."""

import sys

_BANNER = "raw REPL; CTRL-B to exit\r\n>"
_PROMPT = "\r\nThis virtual band has a raw REPL only.\r\n>>> "
_WINDOW = 2048  # bytes that a host may paste before it hears from the board


def _say(text: str) -> None:
    print(text, end="")


def _paste() -> bytearray:
    """Take code in raw-paste mode, which spares the host a pause after every 256 bytes."""
    code = bytearray()
    _say("R\x01" + chr(_WINDOW & 0xFF) + chr(_WINDOW >> 8))
    while (byte := sys.stdin.buffer.read(1)) not in (b"", b"\x04"):
        code.extend(byte)
        if len(code) % _WINDOW == 0:
            _say("\x01")
    _say("\x04")
    return code


def _run(code: bytearray, names: "dict[str, str]") -> None:
    try:
        exec(bytes(code).decode(), names)
        _say("\x04")
    except (Exception, KeyboardInterrupt) as error:
        _say("\x04")
        sys.print_exception(error)
    _say("\x04>")


def serve() -> None:
    """Run the code that a host sends, until Ctrl-D asks for a soft reset."""
    raw = False
    code = bytearray()
    names = {"__name__": "__main__"}
    _say(_PROMPT)
    while True:
        byte = sys.stdin.buffer.read(1)
        if not byte or (byte == b"\x04" and not (raw and code)):
            _say("OK\r\n" if raw else "\r\n")
            return
        if byte == b"\x01" and code == b"\x05A":
            _run(_paste(), names)
        elif byte in (b"\x01", b"\x02"):
            raw = byte == b"\x01"
            _say(_BANNER if raw else _PROMPT)
        elif byte == b"\x04":
            _say("OK")
            _run(code, names)
        elif byte != b"\x03":
            code.extend(byte)
            continue
        code = bytearray()
