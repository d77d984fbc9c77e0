"""Runs at every reset, mpremote's too, and keeps the watchdog fed until the loop takes over."""

from band.watchdog import Watchdog
from settings import BOARD

Watchdog(BOARD)
