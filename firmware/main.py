"""Wires the board's parts into the loop."""

from installed import BOARD, MODEL, RIGHT_WRIST

# isort: split
from band.loop import Loop
from band.sensors import Sensors

Loop(MODEL, Sensors(BOARD, MODEL.recipe), RIGHT_WRIST).run()
