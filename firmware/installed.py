"""Loads the generated model.py. Import it first, while the heap is in one piece."""

import gc
import sys

gc.threshold(4096)  # without early collections, loading scatters small objects over the whole heap

from model import MODEL as MODEL  # noqa: E402

del sys.modules["model"]  # frees its code, whose numbers the scorers have packed
