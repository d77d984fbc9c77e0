"""Wires the board's parts into the loop. `rehaband export` writes model.py and settings.py beside it."""

import sys

from band.loop import Loop
from band.sensors import Sensors
from model import MODEL
from settings import BOARD, RIGHT_WRIST

del sys.modules["model"]  # frees its tables, which the scorer has packed

Loop(MODEL, Sensors(BOARD, MODEL.recipe), RIGHT_WRIST).run()
