"""The import hook behind `rehaband._band`. Every start of the command installs it, so it imports next to nothing."""

import sys
from importlib.machinery import ModuleSpec

_PACKAGE = "rehaband._band"


class _NativeFinder:
    @staticmethod
    def find_spec(name: str, *_: object) -> ModuleSpec | None:
        if not f"{name}.".startswith(f"{_PACKAGE}."):
            return None
        from .native import NATIVE

        return NATIVE.find_spec(name)


def install() -> None:
    sys.meta_path.insert(0, _NativeFinder)
