"""Finds the interpreter that runs the virtual band."""

import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec

from ..._build.boards import ARCHITECTURES
from ..._errors import RehabandError

_FROM_PYPI = "import sys, micropython_run; sys.exit(micropython_run.run_main(['micropython', *sys.argv[1:]]))"
_PROBE = """\
import struct, sys, vfs
vfs.VfsLfs2
print(*sys.implementation.version[:2], 8 * struct.calcsize('P'), getattr(sys.implementation, '_mpy', 0) >> 10 & 15)
"""
# Each of these processors also runs the machine code of those before it.
_THUMB = ("armv6m", "armv7m", "armv7em", "armv7emsp", "armv7emdp")


@dataclass(frozen=True)
class Runtime:
    """An interpreter, and the command that starts it."""

    name: str
    command: tuple[str, ...]
    is_micropython: bool
    has_raw_repl: bool
    word_bits: int = 64
    architecture: str | None = None  # mpy-cross's name for its machine code

    def also_runs(self, architecture: str) -> bool:
        """Return whether it loads machine code for this smaller processor, as well as for its own."""
        return self.architecture in _THUMB and architecture in _THUMB[: _THUMB.index(self.architecture)]


def find_runtime() -> Runtime:
    """Return MicroPython from PyPI, else one on the PATH, else CPython. REHABAND_RUNTIME can name one of them."""
    choice = os.environ.get("REHABAND_RUNTIME", "")
    if choice not in ("", "pypi", "path", "cpython"):
        raise RehabandError(f"REHABAND_RUNTIME is {choice!r}. Set it to pypi, path or cpython, or unset it.")
    runtime = None
    if choice in ("", "pypi") and find_spec("micropython_run"):
        runtime = _probe((sys.executable, "-c", _FROM_PYPI), "")
    if not runtime and choice in ("", "path") and (path := shutil.which("micropython")):
        runtime = _probe((path,), " from the PATH")
    if not runtime and choice in ("pypi", "path"):
        raise RehabandError(f"REHABAND_RUNTIME is {choice}, but there is no MicroPython with littlefs there. Unset it.")
    return runtime or Runtime("CPython", (sys.executable, "-u", "-X", "utf8"), False, False)


@cache
def _probe(command: tuple[str, ...], origin: str) -> Runtime | None:
    """Ask a MicroPython what it is. Return None if it does not start, or has no littlefs."""
    try:
        facts = subprocess.run([*command, "-c", _PROBE], capture_output=True, text=True, timeout=20, check=True)
        repl = subprocess.run([*command, "-i", "-c", "pass"], input=b"\x01\x04", capture_output=True, timeout=20)
    except (OSError, subprocess.SubprocessError):
        return None
    major, minor, word_bits, number = map(int, facts.stdout.split())
    architecture = dict(enumerate(ARCHITECTURES)).get(number)
    name = f"MicroPython {major}.{minor}{origin}"
    return Runtime(name, command, True, b"raw REPL" in repl.stdout, word_bits, architecture)
