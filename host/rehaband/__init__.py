"""Rehaband: train a model, put it on a wristband, and prove that band and host agree.

The names in __init__.pyi are the whole public API; docs/python.md describes them.
"""

from lazy_loader import attach_stub as _attach_stub

# Each is loaded on first use, so that `rehaband --help` does not wait for NumPy.
__getattr__, __dir__, __all__ = _attach_stub(__name__, __file__)
