"""Carries the guest's requests to the modelled hardware, and the replies. guest/wire.py lists the messages.

The guest is the interpreter that runs the firmware, in a process of its own.
"""

import os
import selectors
import socket
from io import BufferedReader, FileIO


class Pipes:
    """A channel of two pipes, for MicroPython.

    A round trip costs a fifth of one over a socket, and a month of wear makes a million.
    """

    def __init__(self) -> None:
        (requests, guest_writes), (guest_reads, self._replies) = os.pipe(), os.pipe()
        self.inherited = [guest_reads, guest_writes]
        self.address = f"{guest_reads},{guest_writes}"
        self.requests = BufferedReader(FileIO(requests))

    def accept(self, timeout_s: float) -> bool:
        """Wait for the first request of a guest that has been started. Return whether it came in time."""
        for end in self.inherited:
            os.close(end)
        with selectors.DefaultSelector() as selector:
            selector.register(self.requests, selectors.EVENT_READ)
            return bool(selector.select(timeout_s) and self.requests.peek())

    def reply(self, data: bytes) -> None:
        while data:
            data = data[os.write(self._replies, data) :]

    def close(self) -> None:
        self.requests.close()
        os.close(self._replies)


class Loopback:
    """A channel over a local socket, for CPython, which may be on Windows, where a child inherits no descriptors."""

    def __init__(self) -> None:
        self._socket = socket.create_server(("127.0.0.1", 0))
        self.inherited: list[int] = []
        self.address = str(self._socket.getsockname()[1])
        self.requests = self._socket.makefile("rb")

    def accept(self, timeout_s: float) -> bool:
        self._socket.settimeout(timeout_s)
        try:
            link = self._socket.accept()[0]
        except TimeoutError:
            return False
        self.close()
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket, self.requests = link, link.makefile("rb")
        return True

    def reply(self, data: bytes) -> None:
        self._socket.sendall(data)

    def close(self) -> None:
        self.requests.close()
        self._socket.close()
