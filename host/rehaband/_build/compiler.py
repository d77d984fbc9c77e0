"""Compiles source to .mpy files, through mpy-cross."""

import subprocess
import tempfile
from functools import lru_cache
from pathlib import Path

import mpy_cross

from .._errors import RehabandError

MPY_VERSION = (6, 3)  # what MicroPython loads from 1.23 on


@lru_cache(maxsize=256)
def compile_source(source: str, name: str, architecture: str | None) -> bytes:
    """Return a module's .mpy file. A board's traceback will give `name` and the source's own line numbers."""
    with tempfile.TemporaryDirectory() as folder:
        given, made = Path(folder, "in.py"), Path(folder, "out.mpy")
        given.write_text(source, encoding="utf-8")
        command = [mpy_cross.mpy_cross, "-X", "heapsize=16M", "-s", name, "-o", str(made), str(given)]
        if architecture:
            command.insert(1, f"-march={architecture}")
        result = subprocess.run(command, capture_output=True, text=True)
        if result.returncode:
            raise RehabandError(f"mpy-cross could not compile {name} for {architecture}: {result.stderr.strip()}")
        return made.read_bytes()
