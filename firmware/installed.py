"""Loads the generated model.py and settings.py. Import it first, while the heap is in one piece."""

import gc
import sys

gc.threshold(4096)  # without early collections, loading scatters small objects over the whole heap

from model import MODEL as MODEL  # noqa: E402
from settings import BOARD as BOARD  # noqa: E402
from settings import RIGHT_WRIST as RIGHT_WRIST  # noqa: E402

del sys.modules["model"]  # frees its table, which the scorer has packed
