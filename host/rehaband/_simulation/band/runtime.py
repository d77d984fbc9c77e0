"""Which interpreter runs the virtual band."""

import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec

from ..._errors import RehabandError

_FROM_PYPI = "import sys, micropython_run; sys.exit(micropython_run.run_main(['micropython', *sys.argv[1:]]))"
_PROBE = "import sys, vfs; vfs.VfsLfs2; print(*sys.implementation.version[:2], sep='.')"


@dataclass(frozen=True)
class Runtime:
    name: str
    command: tuple[str, ...]
    is_micropython: bool
    has_raw_repl: bool


def find_runtime() -> Runtime:
    """MicroPython from PyPI, else one on the PATH, else CPython. REHABAND_RUNTIME can name one of them."""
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
    try:
        version = subprocess.run([*command, "-c", _PROBE], capture_output=True, text=True, timeout=20, check=True)
        repl = subprocess.run([*command, "-i", "-c", "pass"], input=b"\x01\x04", capture_output=True, timeout=20)
    except (OSError, subprocess.SubprocessError):
        return None
    return Runtime(f"MicroPython {version.stdout.strip()}{origin}", command, True, b"raw REPL" in repl.stdout)
