"""Turns source that a host has sent into a module, with no write to flash. The host runs this at the prompt."""

import sys


class _Module:
    """MicroPython cannot make a real one."""


def load_module(name: str, source: str) -> object:
    """Run `source` as the module `name`, which later ones can import. Its package must have been loaded."""
    names = {"__name__": name}
    exec(source, names)
    module = sys.modules[name] = _Module()  # type: ignore[assignment]
    for key, value in names.items():
        setattr(module, key, value)
    package, _, own_name = name.rpartition(".")
    if package:
        setattr(sys.modules[package], own_name, module)
    return module
