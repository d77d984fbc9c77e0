"""Gives a band the time of day."""

import time

from .._band.remote import entry, identity
from .link import BoardError, Link


def host_time(link: Link) -> float:
    """Return the Unix time. A virtual band's world has a time of its own."""
    return float(link.call(identity.virtual_time) or time.time())


def set_clock(link: Link) -> bool:
    """Log the band's clock beside the host's, and set it. False if there is no firmware, or no room to log."""
    logged = True
    for setting in (False, True):
        try:
            if not (setting and logged):  # a note that failed must not go into the next one's block
                link.call(entry.open_contact)
            link.call(entry.note_time, time.gmtime(round(host_time(link)))[:6], setting)
        except BoardError:
            logged = False
    return logged
