"""A page and its JSON, for this computer's browser alone."""

import json
import sys
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from socketserver import ThreadingTCPServer
from typing import Any, Self
from urllib.parse import parse_qsl

from ..._errors import RehabandError

Route = Callable[[Any], Any]

_STATIC = Path(__file__).parent / "static"
_TYPES = {".css": "text/css", ".js": "text/javascript"}
_LARGEST_BODY_BYTES = 16 * 10**6
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Page:
    """Serves while in a `with` block. A GET route takes the query, and a POST route the JSON body.

    `name` is that of its body's file and of its script.
    """

    def __init__(self, name: str, port: int, gets: dict[str, Route], posts: dict[str, Route]) -> None:
        try:
            self._server = _Server(("127.0.0.1", port), _Handler)
        except (OSError, OverflowError):
            raise RehabandError(f"Port {port} is in use or not allowed. Choose another --web-port.") from None
        parts = (file for file in _STATIC.iterdir() if file.suffix in _TYPES)
        self._server.files = {f"/{file.name}": (_TYPES[file.suffix], file.read_bytes()) for file in parts}
        self._server.files["/"] = "text/html", _html(name).encode()
        self._server.routes = {"GET": gets, "POST": posts}
        self.url = f"http://127.0.0.1:{self._server.server_address[1]}/"

    def __enter__(self) -> Self:
        threading.Thread(target=self._server.serve_forever, args=(0.05,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._server.shutdown()
        self._server.server_close()

    def announce(self, say: Callable[[str], None]) -> None:
        say(f"Open {self.url} in a browser. Ctrl-C here ends it.")
        if sys.stderr.isatty():
            threading.Thread(target=_open_window, args=(self.url,), daemon=True).start()


def _html(name: str) -> str:
    frame, body = ((_STATIC / f"{one}.html").read_text(encoding="utf-8") for one in ("page", name))
    return frame.format(name=name, title=name.capitalize(), body=body)


def _open_window(url: str) -> None:
    with suppress(webbrowser.Error):
        if type(webbrowser.get()) not in (webbrowser.GenericBrowser, getattr(webbrowser, "Elinks", None)):
            webbrowser.open(url)  # those two would take over the terminal


class _Server(ThreadingTCPServer):
    allow_reuse_address = sys.platform != "win32"  # there it would share a port that is in use
    files: dict[str, tuple[str, bytes]]  # type and content
    routes: dict[str, dict[str, Route]]

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), OSError):  # a tab that was closed
            super().handle_error(request, client_address)


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    timeout = 2

    def do_GET(self) -> None:
        path, _, query = self.path.partition("?")
        route = self.server.routes[self.command].get(path)
        if not self._is_our_own():
            self._reply(HTTPStatus.FORBIDDEN, {"error": "Only Rehaband's own page may ask this."})
        elif route:
            try:
                self._reply(HTTPStatus.OK, route(self._body() if self.command == "POST" else dict(parse_qsl(query))))
            except RehabandError as error:
                self._reply(HTTPStatus.BAD_REQUEST, {"error": str(error)})
        elif self.command == "GET" and (file := self.server.files.get(path)):
            self._send(HTTPStatus.OK, *file)
        else:
            self._reply(HTTPStatus.NOT_FOUND, {"error": "There is no such page."})

    do_POST = do_GET

    def log_message(self, format: str, *args: Any) -> None:
        pass

    def _is_our_own(self) -> bool:
        """Another Host is a name that was pointed at this computer; another Origin is another site's page."""
        port, host = self.server.server_address[1], self.headers.get("Host", "")
        is_local = host in (f"127.0.0.1:{port}", f"localhost:{port}")
        return is_local and self.headers.get("Origin", f"http://{host}") == f"http://{host}"

    def _body(self) -> Any:
        with suppress(ValueError, RecursionError):
            size = int(self.headers.get("Content-Length", ""))
            if self.headers.get_content_type() == "application/json" and 0 <= size <= _LARGEST_BODY_BYTES:
                return json.loads(self.rfile.read(size))
        raise RehabandError("The request must be JSON, of at most 16 MB.")

    def _reply(self, status: HTTPStatus, content: Any) -> None:
        self._send(status, "application/json", json.dumps(content).encode())

    def _send(self, status: HTTPStatus, kind: str, data: bytes) -> None:
        self.send_response(status)
        for name, value in (_HEADERS | {"Content-Type": f"{kind}; charset=utf-8"}).items():
            self.send_header(name, value)
        self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        self.wfile.write(data)


def number(query: dict[str, str], name: str) -> float:
    with suppress(KeyError, ValueError):
        if abs(value := float(query[name])) < 1e15:
            return value
    raise RehabandError(f"The request needs a number named {name}.")
