"""Lets CPython import the firmware's own source, as `rehaband._band`."""
