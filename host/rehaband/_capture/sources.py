"""Where live samples come from: a band on USB, a port that only talks, or the virtual band."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import Any

import serial

from .._device.bench import Bench
from .._device.boards import DEFAULT_BOARD, load_board
from .._device.connection import VIRTUAL
from .._device.link import BoardError, Link
from .._device.ports import explain_refusal, find_port
from .._device.slots import live_slot
from .._errors import RehabandError
from .._files import PathLike
from .._progress import notes
from .._recordings.pieces import Piece
from .._recordings.recording import Side
from .._virtual.band import Simulation
from .._virtual.hardware import Hardware
from .decoding import Receiver
from .frames import Decoder, stream
from .performer import Performer, performance
from .prompter import Prompter

FIRST_SILENCE_S = 15
SILENCE_S = 5
_POLL_S = 0.1
_OPEN = """\
thermal = d6t['D6T'](open_bus('thermal', freq=100000, timeout=100000))
streamer = stream['Streamer'](imu, compass, thermal, pins['thermal_power'], lambda line: print(line, end=''))
"""
_LABEL = "from settings import RIGHT_WRIST\nstreamer.label_with(MODEL, RIGHT_WRIST)"


class Source:
    """A serial port that is sending. `advice` says what to check if it never does."""

    def __init__(self, port: Any, name: str, advice: str) -> None:
        port.timeout = _POLL_S
        self._port, self._name, self._advice = port, name, advice
        self._receiver = Receiver()
        self._heard = time.monotonic()
        self._has_begun = False

    @property
    def decoder(self) -> Decoder:
        return self._receiver.decoder

    def read(self) -> list[Piece]:
        """What has arrived, after a short wait."""
        try:
            data = self._port.read(max(1, self._port.in_waiting))
        except OSError:
            raise RehabandError(f"The link to {self._name} broke. Check the cable or the Bluetooth module.") from None
        if pieces := self._receiver.feed(data):
            self._heard, self._has_begun = time.monotonic(), True
        elif time.monotonic() - self._heard > (SILENCE_S if self._has_begun else FIRST_SILENCE_S):
            if self.decoder.imu_failed:
                raise RehabandError(f"The IMU of the band on {self._name} does not answer. Run `rehaband doctor`.")
            if self._has_begun:
                raise RehabandError(f"The band on {self._name} stopped sending. Check its cable, battery or range.")
            raise RehabandError(f"No samples came from {self._name}. {self._advice}")
        return pieces

    def follow(self, prompter: Prompter, side: Side) -> None:
        """Only a virtual wearer needs to be told what is asked."""


class _VirtualSource(Source):
    def __init__(self, port: Any, performer: Performer, speed: float) -> None:
        super().__init__(port, "the virtual band", "Try again.")
        self._performer, self._speed = performer, speed
        self._step, self._now_s, self._due = -1, 0.0, time.monotonic()

    def follow(self, prompter: Prompter, side: Side) -> None:
        is_active = prompter.phase in ("ready", "go")
        if prompter.trial and is_active and self._step != prompter.step:
            self._step, moves = prompter.step, performance(prompter.trial, side)
            self._performer.cue(moves if prompter.phase == "go" else moves.take(slice(1)), prompter.now_s)
        self._due += (prompter.now_s - self._now_s) / (self._speed if is_active else 1)
        self._now_s, self._due = prompter.now_s, max(self._due, time.monotonic())
        if (wait_s := self._due - time.monotonic()) > 0:
            time.sleep(wait_s)
        self._performer.heard(prompter.now_s)


class _StreamingLink(Link):
    @contextmanager
    def streaming(self, board: PathLike | None) -> Iterator[Any]:
        """Sends the drivers and the streamer, so the board needs no firmware. Yields the open port."""
        is_flashed = live_slot(self) is not None
        if is_flashed:
            self._attempt("from installed import MODEL")  # first, while the heap is in one piece
        bench = Bench(self, board)
        bench.start_imu()
        bench.load("drivers/d6t")
        bench.load("stream")
        self.run(_OPEN)
        if is_flashed and not self._attempt(_LABEL):
            notes.warning("The band's model could not be started, so there is no live label. Flash it again.")
        with self._guarded():
            self._transport.exec_raw_no_follow("streamer.run()")
        try:
            yield self._serial
        finally:
            with suppress(OSError):
                self._serial.write(b"\x03")
                self._serial.timeout = 2
                self._serial.read_until(b"\x04>")

    def _attempt(self, code: str) -> bool:
        try:
            self.run(code)
        except BoardError:
            return False
        return True


@contextmanager
def open_source(port: str | None, board: PathLike | None, listen: bool, speed: float) -> Iterator[Source]:
    """A band on USB is left running its firmware, if it has any."""
    wanted = load_board(board) if board else None
    with ExitStack() as stack:
        enter: Callable[[Any], Any] = stack.enter_context
        if listen:
            yield _listen(port, enter)
        elif port == VIRTUAL:
            performer = Performer()
            simulation = enter(Simulation(hardware=Hardware(wanted or load_board(DEFAULT_BOARD), wrist=performer)))
            opened = enter(enter(_StreamingLink(simulation.port)).streaming(board))
            stack.callback(performer.heard, math.inf)
            yield _VirtualSource(opened, performer, speed)
        else:
            link = enter(_StreamingLink(port or find_port(wanted), wanted))
            yield Source(enter(link.streaming(board)), link.port, "Run `rehaband doctor`.")


def _listen(port: str | None, enter: Callable[[Any], Any]) -> Source:
    if port in (None, VIRTUAL):
        raise RehabandError("--listen needs the --port that the device sends to, such as /dev/rfcomm0 or COM5.")
    assert port is not None
    try:
        opened = enter(closing(serial.serial_for_url(port, stream.BAUD, exclusive=True)))
    except (OSError, ValueError):
        raise explain_refusal(port) from None
    return Source(opened, port, f"Switch the module on, then restart the band. It must be set to {stream.BAUD} baud.")
