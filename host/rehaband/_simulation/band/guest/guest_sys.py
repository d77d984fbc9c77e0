"""Stands in for `sys` on a larger ARM processor than the board's, so that a host sends it the board's machine code."""

import sys

_ARCHITECTURE_SHIFT = 10  # within sys.implementation._mpy


class _Overlay:
    """Has the attributes of `original`, but for those that are set on it."""

    def __init__(self, original: object, **changes: object) -> None:
        self._original = original
        for name, value in changes.items():
            setattr(self, name, value)

    def __getattr__(self, name: str) -> object:
        return getattr(self._original, name)


def install(architecture: int) -> None:
    """Make every later `import sys` report this architecture, by its number in the .mpy format."""
    version = sys.implementation._mpy & (1 << _ARCHITECTURE_SHIFT) - 1
    implementation = _Overlay(sys.implementation, _mpy=architecture << _ARCHITECTURE_SHIFT | version)
    sys.modules["sys"] = _Overlay(sys, implementation=implementation)  # type: ignore[assignment]
