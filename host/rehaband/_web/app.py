"""Makes the Flask app of a local page, with the guards that keep other sites out."""

import mimetypes
from contextlib import suppress
from http import HTTPStatus
from typing import Any

from flask import Flask, Response, abort, request
from werkzeug.exceptions import HTTPException, MethodNotAllowed, NotFound

from .._errors import RehabandError

LARGEST_BODY_BYTES = 16 * 10**6

_LARGEST_NUMBER = 1e15  # beyond any time in seconds; the test also refuses nan and inf
_SECURITY_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def create_app(module: str) -> Flask:
    """Make an app that serves the `static` folder, and renders the `templates` folder, beside the named module.

    A RehabandError in a route is answered with status 400 and {"error": its message}.
    """
    # Windows takes these from its registry, where .js is often text/plain, which browsers refuse to run.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    app = Flask(module, static_url_path="")
    app.config["MAX_CONTENT_LENGTH"] = LARGEST_BODY_BYTES
    app.before_request(_refuse_other_sites)
    app.after_request(_add_security_headers)
    app.register_error_handler(RehabandError, lambda error: ({"error": str(error)}, HTTPStatus.BAD_REQUEST))
    app.register_error_handler(HTTPException, _answer_http_error)
    return app


def json_body() -> Any:
    """Parse the request's body, which must be declared as JSON: another site's form cannot send that."""
    with suppress(HTTPException, RecursionError):
        return request.get_json()
    raise RehabandError(f"The request must be JSON, of at most {LARGEST_BODY_BYTES // 10**6} MB.")


def query_number(name: str) -> float:
    """Read a finite number from the request's query string."""
    value = request.args.get(name, type=float)
    if value is None or not abs(value) < _LARGEST_NUMBER:
        raise RehabandError(f"The request needs a number named {name}.")
    return value


def _refuse_other_sites() -> None:
    """Refuse a Host that is not this computer (DNS rebinding), and an Origin that is not the page's own (CSRF)."""
    host, port = request.headers.get("Host", ""), request.environ["SERVER_PORT"]
    is_local = host in (f"127.0.0.1:{port}", f"localhost:{port}")
    if not is_local or request.origin not in (None, f"http://{host}"):
        abort(HTTPStatus.FORBIDDEN, "Only Rehaband's own page may ask this.")


def _add_security_headers(response: Response) -> Response:
    response.headers.update(_SECURITY_HEADERS)
    return response


def _answer_http_error(error: HTTPException) -> tuple[dict[str, str | None], int]:
    if isinstance(error, NotFound | MethodNotAllowed):
        return {"error": "There is no such page."}, HTTPStatus.NOT_FOUND
    return {"error": error.description}, error.code or HTTPStatus.INTERNAL_SERVER_ERROR
