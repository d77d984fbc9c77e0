"""Where the public recordings and the 32-bit MicroPython are."""

import os
from pathlib import Path

ROOT = Path(__file__).parents[2]
DATA = Path(os.environ.get("REHABAND_DATA") or ROOT.parent / "shared" / "data")
MICROPYTHON32 = Path(os.environ.get("REHABAND_MICROPYTHON32") or ROOT / "build" / "micropython32").resolve()
