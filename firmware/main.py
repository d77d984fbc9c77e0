"""Wires the board's parts into the loop."""

from installed import MODEL

# isort: split
from machine import Pin

from band.loop import Loop
from settings import AFFECTED_ARM, BOARD, FIRMWARE_ID, PATIENT, PLAN, RIGHT_WRIST

if "uart_on" in BOARD and Pin(BOARD["uart_on"], Pin.IN, Pin.PULL_DOWN).value():
    from band.remote.bluetooth import stream_over_uart

    stream_over_uart(BOARD)

Loop(MODEL, BOARD, RIGHT_WRIST, AFFECTED_ARM, PATIENT, PLAN, FIRMWARE_ID).run()
