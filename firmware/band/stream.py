"""Raw samples as checksummed, numbered frames; docs/recording.md has the bytes. The loop never imports it.

A host also runs this source on a board with no firmware, so the rest of `band` is imported only where it is used.
"""

import json
import struct
from array import array
from binascii import b2a_base64, crc32
from random import getrandbits
from time import sleep_ms, ticks_diff, ticks_ms

from machine import Pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .activity.model import Model
    from .drivers.ak8963 import AK8963
    from .drivers.d6t import D6T
    from .drivers.mpu9250 import MPU9250

VERSION = 1
ABOUT = 0
SAMPLES = 1
LABEL = 2
FAULT = 3
FLAT = 4
HEADER = ">BBHI"  # version, kind, run, number
SLOW = ">B19h"  # which readings are good, the field, the pixels
HAS_FIELD = 1
HAS_PIXELS = 2
FRAME_SAMPLES = 20
BAUD = 115200

_SAMPLE_MS = 20
_FRAME_MS = FRAME_SAMPLES * _SAMPLE_MS
_FRAMES_AN_ABOUT = 5
_WARM_UP_MS = 620
_RETRY_MS = 1000
_STALL_MS = 2000
_FLAT_READINGS = 5  # in a row, since the radio makes the supply dip


class Streamer:
    def __init__(
        self, imu: "MPU9250", compass: "AK8963", thermal: "D6T", power_pin: int, write: "Callable[[str], object]"
    ) -> None:
        self._imu, self._compass, self._thermal, self._write = imu, compass, thermal, write
        self._thermal_power = Pin(power_pin, Pin.OUT, value=0)
        self._fifo = bytearray(12 * FRAME_SAMPLES)
        self._field = array("h", [0] * 3)
        self._pixels = array("h", [0] * 16)
        self._run = getrandbits(16)  # the ticks would be the same after each boot
        self._number = 0
        self._sent_ms = ticks_ms()
        self._about: dict[str, str | int] = {"calibration": _stored_calibration()}
        self.punctual = False  # send each frame within a millisecond of its last sample, for a host that times them
        self._listen: Callable[[int], None] = lambda _: None

    def label_with(self, model: "Model", right_wrist: bool) -> None:
        """Also send what the model makes of the samples. This needs the firmware."""
        from band.activity.block import Block
        from band.activity.recogniser import Recogniser
        from band.calibration import Calibration

        send, recipe = self._send, model.recipe

        class Labeller(Recogniser):
            def on_repetition(self, label: int, reps: int) -> None:
                send(LABEL, struct.pack(">H", reps) + model.labels[label].encode())

            def on_motion(self, start: int, end: int) -> None:
                self.on_repetition(self.label, 0)

        labeller, block, calibration = Labeller(model, right_wrist), Block(), Calibration()
        needed = HAS_FIELD * recipe.uses_field | HAS_PIXELS * recipe.uses_thermal

        def listen(good: int) -> None:
            if good < 0 or needed & ~good:
                labeller.finish()
                return
            block.count = FRAME_SAMPLES
            block.fifo[:], block.field[:], block.pixels[:] = self._fifo, self._field, self._pixels
            calibration.apply(block)
            labeller.feed(block)

        self._about["side"] = "right" if right_wrist else "left"
        if calibration.has_field() or not recipe.uses_field:
            self._about["model"], self._listen = model.id, listen

    def run(self, wanted: "Callable[[], object]" = lambda: True) -> None:
        try:
            self._thermal_power.value(1)
            sleep_ms(_WARM_UP_MS)
            while wanted():
                try:
                    self._stream(wanted)
                except OSError:
                    self._send(FAULT, b"")
                    sleep_ms(_RETRY_MS)
                self._listen(-1)
        finally:
            self._thermal_power.value(0)

    def say_flat(self) -> None:
        self._send(FLAT, b"")
        sleep_ms(_FRAME_MS)  # for it to leave the UART

    def _stream(self, wanted: "Callable[[], object]") -> None:
        """Until the FIFO overflows or stalls."""
        if not self._imu.start():
            raise OSError
        has_compass = self._compass.start()
        self._imu.restart_fifo()
        if self._number:  # the frames that were missed keep their numbers, so that a host sees a gap
            self._number += 1 + ticks_diff(ticks_ms(), self._sent_ms) // _FRAME_MS
            self._sent_ms = ticks_ms()
        self._about["since"] = self._number
        sent = 0
        while wanted() and self._fill():
            if has_compass:
                self._compass.read_into(self._field)
            good = HAS_FIELD if has_compass and any(self._field) else 0
            if not self._thermal.read_into(self._pixels):
                good |= HAS_PIXELS
            if sent % _FRAMES_AN_ABOUT == 0:
                self._send(ABOUT, json.dumps(self._about).encode())
            self._send(SAMPLES, bytes(self._fifo) + struct.pack(SLOW, good, *(self._field + self._pixels)))
            self._sent_ms = ticks_ms()
            self._listen(good)
            self._number += 1
            sent += 1

    def _fill(self) -> bool:
        waited_ms = 0
        while waited_ms < _STALL_MS:
            waiting = self._imu.waiting()
            if waiting < 0:
                break
            if waiting >= FRAME_SAMPLES:
                return self._imu.read_into(self._fifo)
            missing = FRAME_SAMPLES - waiting
            pause_ms = max(1, (missing - 1) * (_SAMPLE_MS - 1)) if self.punctual else missing * _SAMPLE_MS
            sleep_ms(pause_ms)
            waited_ms += pause_ms
        return False

    def _send(self, kind: int, body: bytes) -> None:
        """As text, since a REPL changes newlines and takes byte 4 for the end."""
        frame = struct.pack(HEADER, VERSION, kind, self._run, self._number) + body
        self._write("$" + b2a_base64(frame + struct.pack(">I", crc32(frame))).decode())


def over_uart(board: "dict[str, int]", model: "Model", right_wrist: bool) -> None:
    """Stream to the Bluetooth module while it is switched on and the battery lasts. Then restart, for a fresh heap.

    It returns at once on a battery that is nearly flat: the loop knows how to wait for a charger.
    """
    from machine import I2C, UART, reset

    from band.alarms import FLAT_MV, RECOVERED_MV
    from band.drivers import ak8963, d6t, mpu9250
    from band.sensors import open_imu_bus
    from band.watchdog import UNWIRED_MV, Supply

    supply, switch = Supply(board), Pin(board["uart_on"], Pin.IN, Pin.PULL_DOWN)
    if UNWIRED_MV <= supply.read_mv() < FLAT_MV + RECOVERED_MV:
        return
    low_readings = 0

    def wanted() -> bool:
        nonlocal low_readings
        if low_readings < _FLAT_READINGS:
            low_readings = low_readings + 1 if UNWIRED_MV <= supply.read_mv() < FLAT_MV else 0
        return bool(switch.value()) and low_readings < _FLAT_READINGS

    uart = UART(board["uart_bus"], baudrate=BAUD, tx=Pin(board["uart_tx"]), rx=Pin(board["uart_rx"]), txbuf=2048)
    bus, sda, scl = open_imu_bus(board), Pin(board["thermal_sda"]), Pin(board["thermal_scl"])
    thermal = d6t.D6T(I2C(board["thermal_bus"], sda=sda, scl=scl, freq=100_000, timeout=d6t.TIMEOUT_US))
    streamer = Streamer(
        mpu9250.MPU9250(bus),
        ak8963.AK8963(bus),
        thermal,
        board["thermal_power"],
        lambda line: uart.write(line.encode()),
    )
    streamer.label_with(model, right_wrist)
    print("rehaband: streaming")
    streamer.punctual = True
    streamer.run(wanted)
    if low_readings == _FLAT_READINGS:
        streamer.say_flat()
    reset()


def _stored_calibration() -> str:
    try:
        with open("/calibration.json") as file:
            return json.dumps(json.loads(file.read()))
    except OSError:
        return ""
    except ValueError:
        return "damaged"
