"""Wires the board's parts into the loop."""

from installed import MODEL

# isort: split
from band.loop import Loop
from settings import AFFECTED_ARM, BOARD, PATIENT, PLAN, RIGHT_WRIST

Loop(MODEL, BOARD, RIGHT_WRIST, AFFECTED_ARM, PATIENT, PLAN).run()
