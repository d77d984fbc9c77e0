"""Runs a local page's app on 127.0.0.1, in background threads, and opens it in a browser."""

import logging
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Self

from waitress import wasyncore
from waitress.server import create_server

from .._errors import RehabandError
from .app import LARGEST_BODY_BYTES, create_app

_STOP_CHECK_S = 0.05  # how long a stop can go unnoticed


class LocalServer:
    """Serves `app` at `url` while in a `with` block. Add the routes to `app` before that.

    `module` names the module beside which the `static` and `templates` folders are. Port 0 takes any free one.
    """

    def __init__(self, module: str, port: int) -> None:
        self.app = create_app(module)
        self._port = port
        self._sockets: dict[int, Any] = {}  # waitress keeps its listener and each connection here
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self._port}/"

    def __enter__(self) -> Self:
        try:
            # Bound here because waitress sets SO_REUSEADDR first, which on Windows would share a port that is in use.
            listener = socket.create_server(("127.0.0.1", self._port))
        except (OSError, OverflowError):
            raise RehabandError(f"Port {self._port} is in use or not allowed. Choose another --web-port.") from None
        self._port = listener.getsockname()[1]
        logging.getLogger("waitress").setLevel(logging.ERROR)  # it warns whenever a request has to queue
        # waitress stores a whole body before the app sees it. Its limit is the looser, so that the app can explain.
        limit = 2 * LARGEST_BODY_BYTES
        self._server = create_server(self.app, self._sockets, sockets=[listener], max_request_body_size=limit)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._server.task_dispatcher.shutdown()  # first, so that requests under way get their answers
        self._stopping.set()
        self._thread.join()
        wasyncore.close_all(self._sockets)

    def announce(self, say: Callable[[str], None]) -> None:
        """Give the page's address to `say`, and open it in a browser if a person is at the terminal."""
        say(f"Open {self.url} in a browser. Ctrl-C here ends it.")
        if sys.stderr.isatty():
            threading.Thread(target=_open_browser, args=(self.url,), daemon=True).start()

    def _serve(self) -> None:
        """Run waitress's loop a turn at a time, since its own `run` can be stopped only by Ctrl-C."""
        while not self._stopping.is_set():
            wasyncore.loop(_STOP_CHECK_S, use_poll=True, map=self._sockets, count=1)


def _open_browser(url: str) -> None:
    with suppress(webbrowser.Error):
        if type(webbrowser.get()) not in (webbrowser.GenericBrowser, getattr(webbrowser, "Elinks", None)):
            webbrowser.open(url)  # those two would take over the terminal
