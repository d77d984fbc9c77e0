"""A board's raw REPL, through mpremote. Real and virtual boards are reached alike."""

import ast
import base64
import hashlib
import io
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any

from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport

from .._build.boards import Board
from .._errors import RehabandError
from .ports import explain_refusal, install_advice

_READ_TIMEOUT_S = 1
_ATTEMPT_S = 2  # a board that reset when its port was opened needs a moment
_ATTEMPTS = 4
_SILENCE_S = 30
_CHUNK_BYTES = 3072
# mpremote's own file calls take six round trips for a small file, and one for each piece of a long one.
_READ = """\
import binascii, hashlib
_digest = hashlib.sha256()
with open({path!r}, 'rb') as _file:
 while _chunk := _file.read(768):
  _digest.update(_chunk)
  if {whole}:
   print(binascii.b2a_base64(_chunk).decode(), end='')
print(binascii.b2a_base64(_digest.digest()).decode(), end='')
"""


class BoardError(RehabandError):
    """Code that ran on the board raised an exception."""


class Link:
    """Interrupts the board's program. Leaving the `with` block starts it again."""

    def __init__(self, port: str, board: Board | None = None) -> None:
        self.port = port
        self._restarted = False
        self._transport = _open(port)
        self._serial = self._transport.serial
        self._serial.write_timeout = 5
        for _ in range(_ATTEMPTS):
            with suppress(TransportError, OSError), redirect_stdout(io.StringIO()):
                self._transport.enter_raw_repl(timeout_overall=_ATTEMPT_S)
                return
        self._close()
        raise RehabandError(
            f"No MicroPython answers on {port}. Unplug the board, plug it in and try again. {install_advice(board)}"
        )

    def __enter__(self) -> "Link":
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):
            if not self._restarted:
                self._serial.write(b"\r\x03\r\x02\x04")
                self._serial.flush()
        self._close()

    def reset(self) -> None:
        """A soft reset, for a fresh heap and fresh imports. main.py does not run."""
        with self._guarded():
            self._transport.enter_raw_repl()

    def run(self, code: str) -> str:
        """Run code on the board, and return what it printed."""
        with self._guarded():
            self._transport.exec_raw_no_follow(code)
            output, error = self._follow()
            if error:
                raise TransportExecError(output, error)
        return output

    def evaluate(self, expression: str) -> Any:
        return ast.literal_eval(self.run(f"print(repr({expression}))").strip())

    def write_file(self, path: str, data: bytes) -> None:
        """Reads it back, to check it."""
        chunks = [base64.b64encode(data[at : at + _CHUNK_BYTES]) for at in range(0, len(data) or 1, _CHUNK_BYTES)]
        calls = [f"_file.write(binascii.a2b_base64({chunk!r}))\n" for chunk in chunks]
        calls[0] = f"import binascii\n_file = open({path!r}, 'wb')\n{calls[0]}"
        calls[-1] += "_file.close()\n" + _READ.format(path=path, whole=False)
        _check(path, data, "".join(map(self.run, calls)).strip())

    def replace_file(self, path: str, data: bytes) -> None:
        """Whenever the link or the power fails, the file is the old one or the new."""
        self.write_file(f"{path}.new", data)
        self.run(f"import os\nos.rename({f'{path}.new'!r}, {path!r})")

    def read_file(self, path: str) -> bytes:
        *lines, digest = self.run(_READ.format(path=path, whole=True)).split() or [""]
        try:
            data = b"".join(map(base64.b64decode, lines))
        except ValueError:
            data = b"garbled"
        _check(path, data, digest)
        return data

    def list_folder(self, path: str) -> list[str]:
        """Empty if there is no such folder."""
        self.run(f"import os\ntry:\n _names = os.listdir({path!r})\nexcept OSError:\n _names = []")
        return sorted(self.evaluate("_names"))

    def restart(self, wait_s: float) -> Iterator[str]:
        """Leave the raw REPL and run main.py. Yields the lines that the board prints for a while."""
        self._restarted = True
        with self._guarded():
            self._serial.write(b"\r\x02\x04")
            deadline, pending = time.monotonic() + wait_s, b""
            while time.monotonic() < deadline:
                *lines, pending = (pending + self._serial.read(max(1, self._serial.in_waiting))).split(b"\n")
                yield from (line.decode(errors="replace").strip() for line in lines)

    def _close(self) -> None:
        """mpremote drops RTS before DTR. The other order, which is Windows' own, resets an ESP32."""
        with suppress(OSError):
            self._transport.close()
        self._serial.close()

    def _follow(self) -> tuple[str, str]:
        """As mpremote's `follow`, which reads a byte at a time: too slow for a parity trace."""
        data, ends, heard = bytearray(), 0, time.monotonic()
        while ends < 2:
            chunk = self._serial.read(max(1, self._serial.in_waiting - 1))  # the prompt stays for mpremote
            if chunk:
                data += chunk
                ends += chunk.count(4)
                heard = time.monotonic()
            elif time.monotonic() - heard > _SILENCE_S:
                raise TransportError
        output, error, *_ = data.decode(errors="replace").split("\x04")
        return output, error

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            with redirect_stdout(io.StringIO()):  # mpremote prints what it did not expect
                yield
        except TransportExecError as error:
            raise BoardError(
                f"The board on {self.port} reported {error.error_output.strip().splitlines()[-1]}"
            ) from None
        except (TransportError, OSError):
            raise RehabandError(f"The board on {self.port} stopped answering. Check the cable and try again.") from None


def _open(port: str) -> Any:
    """A port can be busy for a moment: a modem manager is probing it, or a child process has yet to let go."""
    for _ in range(10):
        with suppress(TransportError, ValueError):
            return SerialTransport(port, timeout=_READ_TIMEOUT_S)
        time.sleep(0.1)
    raise explain_refusal(port)


def _check(path: str, data: bytes, digest: str) -> None:
    if digest != base64.b64encode(hashlib.sha256(data).digest()).decode():
        raise RehabandError(f"{path} was damaged on its way. Nothing is lost. Check the cable and try again.")
