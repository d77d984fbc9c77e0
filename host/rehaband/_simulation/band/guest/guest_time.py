"""Stands in for `time`: virtual, with ticks that wrap at 2**30 as a board's do."""

from time import gmtime as _gmtime

import wire

_HALF = wire.TICKS_PERIOD >> 1
epoch = 0  # the port's, as Unix time


def sleep_ms(milliseconds: int) -> None:
    while milliseconds > 0:  # in pieces, so that a timer can fire meanwhile
        wire.ask(wire.SLEEP, 0, min(milliseconds, 1000))
        milliseconds -= 1000


def sleep(seconds: float) -> None:
    sleep_ms(int(seconds * 1000))


def time() -> int:
    return int(wire.fact(wire.BOARD_CLOCK)) - epoch


def gmtime(seconds: int) -> "tuple[int, ...]":
    return tuple(_gmtime(seconds + epoch))[:8]


def ticks_ms() -> int:
    return wire.ticks_ms


def ticks_add(ticks: int, delta: int) -> int:
    return (ticks + delta) % wire.TICKS_PERIOD


def ticks_diff(later: int, earlier: int) -> int:
    return (later - earlier + _HALF) % wire.TICKS_PERIOD - _HALF
