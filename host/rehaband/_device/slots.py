"""Firmware lives in one of two folders, and /main.py names the live one.

Replacing /main.py by a rename is the only step of an install that changes what boots.
"""

from .link import Link

SLOTS = ("/rehaband_a", "/rehaband_b")


def launcher(slot: str) -> bytes:
    return f"# Written by rehaband flash.\nimport sys\nsys.path.insert(0, {slot!r})\nimport main\n".encode()


def live_slot(link: Link) -> str | None:
    main = link.read_file("/main.py") if "main.py" in link.list_folder("/") else b""
    return next((slot for slot in SLOTS if main == launcher(slot)), None)


def use_slot(link: Link, slot: str) -> None:
    """Make the slot's modules importable from the raw REPL."""
    link.run(f"import sys\nsys.path.insert(0, {slot!r})")
