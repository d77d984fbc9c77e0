"""Gives the virtual band a serial port: a pseudo-terminal, or a loopback socket where there is none."""

import os
import select
import socket
import threading
from collections.abc import Callable

_POLL_S = 0.05
_BACKLOG_BYTES = 1 << 24  # as over USB, what nobody reads is lost in the end


class Port:
    """The band's end of a serial port. `on_input` is called, from the port's own thread, with what a host sends."""

    name: str

    def __init__(self, on_input: Callable[[bytes], None]) -> None:
        self._on_input = on_input
        self._backlog = bytearray()
        self._lock = threading.Lock()
        self._open = True
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def send(self, data: bytes) -> None:
        with self._lock:
            self._backlog += data
            del self._backlog[:-_BACKLOG_BYTES]
            if self._backlog:
                del self._backlog[: self._write(bytes(self._backlog[:65536]))]

    def close(self) -> None:
        self._open = False
        self._thread.join()

    def _serve(self) -> None:
        while self._open:
            if data := self._read(0.001 if self._backlog else _POLL_S):
                self._on_input(data)
            self.send(b"")

    def _read(self, wait_s: float) -> bytes:
        raise NotImplementedError

    def _write(self, data: bytes) -> int:
        raise NotImplementedError


class TerminalPort(Port):
    def __init__(self, on_input: Callable[[bytes], None]) -> None:
        import tty

        self._ours, self._theirs = os.openpty()  # holding their end keeps it alive between hosts
        tty.setraw(self._theirs)
        os.set_blocking(self._ours, False)
        self.name = os.ttyname(self._theirs)
        super().__init__(on_input)

    def close(self) -> None:
        super().close()
        os.close(self._ours)
        os.close(self._theirs)

    def _read(self, wait_s: float) -> bytes:
        try:
            return os.read(self._ours, 4096) if select.select([self._ours], [], [], wait_s)[0] else b""
        except BlockingIOError:
            return b""

    def _write(self, data: bytes) -> int:
        try:
            return os.write(self._ours, data)
        except BlockingIOError:
            return 0


class SocketPort(Port):
    def __init__(self, on_input: Callable[[bytes], None]) -> None:
        self._server = socket.create_server(("127.0.0.1", 0))
        self._host: socket.socket | None = None
        self.name = f"socket://127.0.0.1:{self._server.getsockname()[1]}"
        super().__init__(on_input)

    def close(self) -> None:
        super().close()
        self._hang_up()
        self._server.close()

    def _read(self, wait_s: float) -> bytes:
        if not select.select([self._host or self._server], [], [], wait_s)[0]:
            return b""
        if not self._host:
            host = self._server.accept()[0]
            host.setblocking(False)
            host.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._host = host
            return b""
        try:
            data = self._host.recv(4096)
        except OSError:
            data = b""
        if not data:
            self._hang_up()
        return data

    def _write(self, data: bytes) -> int:
        try:
            return self._host.send(data) if self._host else len(data)
        except OSError:
            return 0

    def _hang_up(self) -> None:
        with self._lock:
            if self._host:
                self._host.close()
            self._host = None


def open_port(on_input: Callable[[bytes], None]) -> Port:
    return (TerminalPort if hasattr(os, "openpty") else SocketPort)(on_input)
