"""Where the public recordings are."""

import os
from pathlib import Path

ROOT = Path(__file__).parents[2]
DATA = Path(os.environ.get("REHABAND_DATA") or ROOT.parent / "shared" / "data")
