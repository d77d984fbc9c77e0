"""Lists what a user's code can rely on in the installed Rehaband, one promise a line.

A compatible change only adds lines. The exception is a line with `needs`, which names an argument that has no default:
there, a compatible change only removes lines.
"""

import dataclasses
import inspect
from enum import EnumType
from pathlib import Path
from typing import get_args, get_type_hints

from typer.main import get_command

import rehaband
from rehaband._cli.app import app

RELEASED = Path(__file__).parent / "0.1.0"
_NEEDS = " needs "
_PROTOCOLS = {"__enter__", "__exit__", "__iter__", "__len__", "__getitem__", "__call__"}


def released(part):
    return set((RELEASED / f"{part}.txt").read_text(encoding="utf-8").splitlines())


def broken_promises(before, now):
    """The lines that have gone, and the arguments that something released now needs and did not then."""
    gone = {f"gone: {line}" for line in before - now if _NEEDS not in line}
    needed = {f"new: {line}" for line in now - before if _NEEDS in line and line.split(_NEEDS)[0] in before}
    return sorted(gone | needed)


def python_names():
    lines = set()
    for name in rehaband.__all__:
        value = getattr(rehaband, name)
        lines |= {name, *(of_class if inspect.isclass(value) else of_function)(name, value)}
    return lines


def of_function(name, function):
    yield f"{name}()"
    arguments = [one for one in inspect.signature(function).parameters.values() if one.name != "self"]
    for position, one in enumerate(arguments, 1):
        if one.kind in (one.VAR_POSITIONAL, one.VAR_KEYWORD):
            yield f"{name}() takes any {one.kind.description} arguments"
            continue
        if one.kind != one.KEYWORD_ONLY:
            yield f"{name}() takes {one.name} in position {position}"
        if one.kind != one.POSITIONAL_ONLY:
            yield f"{name}() takes {one.name} by name"
        if one.default is one.empty:
            yield f"{name}(){_NEEDS}{one.name}"


def of_class(name, kind):
    """Its constructor, whose positions are a dataclass's order of fields, and its public members."""
    yield from (f"{name} is a kind of {base.__name__}" for base in kind.__mro__[1:-1] if base.__module__ == "builtins")
    if inspect.isfunction(kind.__init__):
        yield from of_function(name, kind.__init__)
    if dataclasses.is_dataclass(kind):
        yield f"{name} is a dataclass"
        yield from (f"{name}.{field.name}" for field in dataclasses.fields(kind) if not field.name.startswith("_"))
    members = {member for base in kind.__mro__ if base.__module__ != "builtins" for member in vars(base)}
    for member in members:
        if member in _PROTOCOLS:
            yield f"{name}.{member}"
        elif not member.startswith("_"):
            value = getattr(kind, member)
            yield from of_function(f"{name}.{member}", value) if inspect.isroutine(value) else [f"{name}.{member}"]


def commands():
    return set(of_command("rehaband", get_command(app)))


def of_command(name, command):
    yield name
    position = 0
    for one in command.params:
        if one.param_type_name == "argument":
            position += 1
            spellings = [f"argument {position}"]
        else:
            spellings = [*one.opts, *one.secondary_opts]
        for spelling in spellings:
            yield from (f"{name} {spelling} {fact}" for fact in _of_parameter(one, get_type_hints(command.callback)))
        if one.required:
            yield f"{name}{_NEEDS}{max(spellings, key=len)}"
    for word, inner in getattr(command, "commands", {}).items():
        yield from of_command(f"{name} {word}", inner)


def _of_parameter(one, hints):
    yield "is a switch" if getattr(one, "is_flag", False) else "takes a value"
    if one.multiple or one.nargs == -1:
        yield "can be repeated"
    if one.envvar:
        yield f"defaults to ${one.envvar}"
    yield from (f"can be {choice}" for choice in _choices(hints[one.name]))


def _choices(hint):
    if isinstance(hint, EnumType):
        return [member.value for member in hint]
    return [choice for inner in get_args(hint) for choice in ([inner] if isinstance(inner, str) else _choices(inner))]


def json_keys(run, printed):
    """The path to each key, such as `classify: recordings[].bouts[].label`."""
    return {f"{run}: {path.removeprefix('.')}" for path in _paths(printed, "")}


def _paths(value, path):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            yield from _paths(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from _paths(inner, f"{path}[]")


def missing_keys(run, printed):
    """The keys that the release printed in this run, and `printed` lacks."""
    before = {line for line in released("json") if line.startswith(f"{run}: ")}
    assert before, f"the release has no run named {run}"
    return broken_promises(before, json_keys(run, printed))
