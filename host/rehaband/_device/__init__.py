"""Boards, export, and the link to a band: flash, journal, parity."""
