"""Adds the options that say how to read a table to every command that takes recordings."""

import inspect
import re
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from .._errors import RehabandError
from .._io.files import opened

_INPUTS = {"recording", "recordings", "datasets"}


def _option(kind: Any, flag: str, metavar: str | None, text: str) -> Any:
    return Annotated[kind, Option(flag, metavar=metavar, help=text, show_default=False)]


_OPTIONS = {
    "columns": _option(
        list[str] | None, "--columns", "ROLE=NAME,...", "Columns by name or number: t=1,ax=AccX,ay=-AccY,az=AccZ."
    ),
    "time_unit": _option(str | None, "--time-unit", "UNIT", "s, ms, us, ns, or ticks a second: 32768/s."),
    "accel_unit": _option(str | None, "--accel-unit", "UNIT", "g, m/s2, mg, or counts per g: 4096/g."),
    "gyro_unit": _option(str | None, "--gyro-unit", "UNIT", "deg/s, rad/s, or counts per deg/s: 16.4/dps."),
    "field_unit": _option(str | None, "--field-unit", "UNIT", "The magnetometer's: uT, nT, gauss."),
    "rate_hz": _option(float | None, "--rate", "HZ", "The sample rate, in place of the file's times."),
    "axes": _option(str | None, "--axes", "X,Y,Z", "The file's axes along the band's x, y and z: y,-x,z."),
    "date_order": _option(str | None, "--date-order", "ORDER", "dmy, mdy or ymd, for dates such as 03/04/2025."),
    "keep_clock": _option(bool, "--keep-clock", None, "Keep the origin of another device's times."),
    "encoding": _option(str | None, "--encoding", "NAME", "The code page of files that are not Unicode: cp1250."),
    "join": _option(list[Path] | None, "--join", "FILE", "A file with another sensor of the same recording."),
}


def with_layout_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Return the command with the layout options added, if it takes recordings.

    The command never sees them: they reach the reader through the context variable `stated`.
    """
    signature = inspect.signature(command, eval_str=True)
    if not _INPUTS & signature.parameters.keys():
        return command

    @wraps(command)
    def run(*arguments: Any, **options: Any) -> Any:
        from .._io.importing.layout import Layout, stated

        given = {name: options.pop(f"layout_{name}", None) for name in _OPTIONS}
        given["columns"] = _parse_columns(given["columns"] or [])
        given["join"] = tuple(given["join"] or ())
        layout = Layout(**{name: value for name, value in given.items() if value is not None})
        layout_token, opened_token = stated.set(layout), opened.set(set(given["join"]))
        try:
            return command(*arguments, **options)
        finally:
            stated.reset(layout_token)
            opened.reset(opened_token)

    added = [
        inspect.Parameter(
            f"layout_{name}",
            inspect.Parameter.KEYWORD_ONLY,
            default=False if name == "keep_clock" else None,
            annotation=kind,
        )
        for name, kind in _OPTIONS.items()
    ]
    parameters = [*signature.parameters.values(), *added]
    run.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _parse_columns(texts: list[str]) -> dict[str, str]:
    columns = {}
    for text in texts:
        for part in re.split(r",(?=\s*\w+\s*=)", text):  # a column's name may hold a comma
            role, _, name = part.partition("=")
            if not name.strip():
                raise RehabandError(f"--columns is {text!r}. Write pairs, as in t=Time,ax=2,ay=3,az=4.")
            columns[role.strip().casefold()] = name.strip()
    return columns
