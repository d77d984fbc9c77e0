"""Checks a TOML file's content against a pydantic schema, and says what is wrong in the user's terms.

A schema reports a fault in one of two ways. `must_be` marks a field with the values that it takes, and gives
"FILE, exercise 2: sets must be a whole number from 1 to 99". Or a validator raises a ValueError with the cause and the
fix, in which a leading "it" stands for the file or the exercise.
"""

import re
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    Field,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)
from pydantic_core import ErrorDetails, PydanticCustomError

from .._errors import RehabandError

Schema = TypeVar("Schema", bound=BaseModel)

# Two decimals at most, because "1.000" is a thousand in much of Europe.
_QUOTED_NUMBER = re.compile(r"\d{1,9}(\.\d{1,2})?")
_UNKNOWN_KEY = "extra_forbidden"  # pydantic's name for the fault
_WRONG_KIND = {"list_type": "a list", "model_type": "a table", "string_type": "text in quotes"}
_LONGEST_KEY_SHOWN = 80


def validate(schema: type[Schema], content: dict[str, Any], path: Path, fix: str) -> Schema:
    """Return `content` as the schema's type, or raise a RehabandError for its first fault.

    `fix` ends the message about a key that is missing, unknown or has a wrong value.
    """
    try:
        return schema.model_validate(content)
    except ValidationError as error:
        raise RehabandError(_explain(error.errors(), path, fix)) from None


def must_be(description: str) -> WrapValidator:
    """Mark a field so that any check listed before this one fails with "KEY must be `description`"."""

    def check(value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
        try:
            return handler(value)
        except ValidationError:
            raise wrong_value(description) from None

    return WrapValidator(check)


def wrong_value(description: str) -> PydanticCustomError:
    """The error for a field's validator to raise, which gives "KEY must be `description`"."""
    return PydanticCustomError("wrong_value", "{description}", {"description": description})


def _parse_number(value: Any) -> Any:
    if isinstance(value, str) and _QUOTED_NUMBER.fullmatch(value.strip()):
        value = float(value.strip())
    return int(value) if isinstance(value, float) and value.is_integer() else value


# These take 3, 3.0 and "3" alike, as people type them, but not true.
WholeNumber = Annotated[int, Field(strict=True), BeforeValidator(_parse_number)]
Number = Annotated[float, Field(strict=True), BeforeValidator(_parse_number)]


def up_to_version(newest: int) -> AfterValidator:
    """Refuse a file whose version is above `newest`."""

    def check(version: int) -> int:
        if version > newest:
            raise ValueError(f"it has version {version}, and this Rehaband reads up to {newest}. Upgrade.")
        return version

    return AfterValidator(check)


# Declare it first: a newer file's other faults would only mislead.
Version = Annotated[WholeNumber, Field(ge=1, le=9999), must_be("a whole number from 1")]


def fold_keys(table: Any) -> Any:
    """Put a table's keys in lower case, and spell out `reps`. Anything else is left for the schema to refuse."""
    if not isinstance(table, dict):
        return table
    folded = {key.casefold(): value for key, value in table.items()}
    if "reps" in folded and "repetitions" not in folded:
        folded["repetitions"] = folded.pop("reps")
    return folded


def _explain(faults: list[ErrorDetails], path: Path, fix: str) -> str:
    first = faults[0]
    entry, key = _locate(first)
    where = f"{path}, {entry}" if entry else str(path)
    if first["type"] == "value_error":
        message = str(first["ctx"]["error"])
        return where + message.removeprefix("it") if message.startswith("it ") else f"{where}: {message}"
    if first["type"] == _UNKNOWN_KEY:
        return f"{where}: {key} is not a known key. {fix}"
    if first["type"] == "missing":
        # An unknown key in the same table is probably the missing one, misspelt.
        unknown = [one for one in faults if one["type"] == _UNKNOWN_KEY and one["loc"][:-1] == first["loc"][:-1]]
        also = f", and {_locate(unknown[0])[1]} is not a known key" if unknown else ""
        return f"{where}: {key} is missing{also}. {fix}"
    if description := first["msg"] if first["type"] == "wrong_value" else _WRONG_KIND.get(first["type"]):
        return f"{where}: {key or 'it'} must be {description}. {fix}"
    return f"{where}: {key} is wrong. {first['msg']}. {fix}"


def _locate(fault: ErrorDetails) -> tuple[str, str]:
    """The list entry and the key of a fault, such as ("exercise 2", "sets") or ("", "pins.led")."""
    entry, keys = "", list[str]()
    for part in fault["loc"]:
        if isinstance(part, int):
            entry, keys = f"{'.'.join(keys)} {part + 1}", []
        else:
            keys.append(part[:_LONGEST_KEY_SHOWN])
    return entry, ".".join(keys)
