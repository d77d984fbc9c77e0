"""The time of day, from host to band."""

import time

from .link import BoardError, Link

_OPEN = "from settings import BOARD\nfrom band.contact import Contact\n_contact = Contact(BOARD)"


def host_time(link: Link) -> float:
    """Unix time. A virtual band's world has a time of its own."""
    link.run("import machine")
    return float(link.evaluate("getattr(machine, 'virtual_time', int)()") or time.time())


def set_clock(link: Link) -> bool:
    """Log the band's clock beside the host's, and set it. False if there is no firmware, or no room to log."""
    logged = True
    for setting in (False, True):
        try:
            if not (setting and logged):  # a note that failed must not go into the next one's block
                link.run(_OPEN)
            link.run(f"_contact.note({time.gmtime(round(host_time(link)))[:6]}, {setting})")
        except BoardError:
            logged = False
    return logged
