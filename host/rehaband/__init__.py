"""Rehaband: train a model, put it on a wristband, and prove that band and host agree.

The names in __init__.pyi are the whole public API; docs/python.md describes them.
"""

from ._runtime import finder as _finder

_finder.install()

# Each is loaded on first use, so that `rehaband --help` does not wait for NumPy. So is their list: the command
# cannot catch a Ctrl-C until this file has run.


def _attach() -> None:
    from lazy_loader import attach_stub

    globals().update(zip(("__getattr__", "__dir__", "__all__"), attach_stub(__name__, __file__), strict=True))


def __getattr__(name: str) -> object:
    _attach()
    return globals()[name] if name in globals() else __getattr__(name)


def __dir__() -> list[str]:
    _attach()
    return __dir__()
