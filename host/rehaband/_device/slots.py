"""Firmware lives in one of two folders, and /boot.py puts the live one on the import path.

Replacing /boot.py by a rename is the only step of an install that changes what boots.
"""

import ast
from typing import Any

from .._build.settings import Settings
from .._io.recording import Side
from .._learning.plan import Goal
from .link import BoardError, Link

SLOTS = ("/rehaband_a", "/rehaband_b")
MAIN = b"# Written by rehaband flash. boot.py has put the firmware's folder on the path.\nimport main\n"


def launcher(slot: str) -> bytes:
    return f"# Written by rehaband flash.\nimport sys\nsys.path.insert(0, {slot!r})\nimport boot\n".encode()


def live_slot(link: Link) -> str | None:
    boot = link.read_file("/boot.py") if "boot.py" in link.list_folder("/") else b""
    return next((slot for slot in SLOTS if boot == launcher(slot)), None)


def installed_settings(link: Link) -> tuple[Settings, dict[str, int] | None]:
    """Read the band's settings and pins. A board with no firmware has the default settings, and no pins."""
    try:
        tree = ast.parse(link.read_file(f"{live_slot(link) or ''}/settings.py"))
        found: Any = {
            ast.unparse(line.targets[0]): ast.literal_eval(line.value)
            for line in tree.body
            if isinstance(line, ast.Assign)
        }
        side: Side = "right" if found["RIGHT_WRIST"] else "left"
        plan = {label: Goal(*goal) for label, goal in found["PLAN"].items()}
        return Settings(side, found["AFFECTED_ARM"], found["PATIENT"], plan), found["BOARD"]
    except (BoardError, SyntaxError, ValueError, KeyError):
        return Settings(), None
