"""The one way in for users' text files, and the one way out."""

import codecs
import gzip
import os
import tomllib
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ._errors import RehabandError

PathLike = str | os.PathLike[str]

_LARGEST_TEXT_BYTES = 1 << 30
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, what: str) -> str:
    """A plain or gzip file in UTF-8, UTF-16 or Windows-1252, with its line ends made `\\n`."""
    try:
        with path.open("rb") as file:
            packed = file.peek(2)[:2] == b"\x1f\x8b"
            data = (gzip.GzipFile(fileobj=file) if packed else file).read(_LARGEST_TEXT_BYTES + 1)
    except FileNotFoundError:
        raise RehabandError(f"There is no {what} at {path}. Check the path.") from None
    except IsADirectoryError:
        raise RehabandError(f"{path} is a folder. Give the {what}'s file.") from None
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise RehabandError(f"{path} is a damaged or unfinished gzip file. Copy it again.") from None
    except OSError as error:
        raise RehabandError(f"Cannot read {path}: {error.strerror}.") from None
    if len(data) > _LARGEST_TEXT_BYTES:
        raise RehabandError(f"{path} holds more than 1 GB of text. Split it.")
    return _decode(data).replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    start = data[:200]
    if start.count(0) > len(start) / 3:
        return data.decode("utf-16-be" if start[0] == 0 else "utf-16-le", "replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def read_toml(path: Path, what: str) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path, what))
    except tomllib.TOMLDecodeError as error:
        raise RehabandError(f"{path} is not valid TOML: {error}.") from None


def write_whole(path: Path, content: str | bytes) -> None:
    """Write all of it or nothing: an interrupted write leaves the old file."""
    data = content.encode() if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():  # a device such as /dev/stdout must not be replaced
            path.write_bytes(data)
            return
        path = path.resolve()
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_name(f".{path.name}.{os.getpid()}.part")
        try:
            draft.write_bytes(data)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise RehabandError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None


def refuse_overwriting(output: Path, inputs: Iterable[Path]) -> None:
    if output.exists() and any(path.exists() and path.samefile(output) for path in inputs):
        raise RehabandError(f"{output} is one of the inputs. Give the output another name.")
