"""A board's chips, worked from the host through the firmware's drivers. The board needs no firmware for it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._build.boards import Board, load_board
from .._errors import RehabandError
from .._io.files import PathLike
from .._journal.faults import explain_fault
from .._paths import FIRMWARE
from .._runtime.native import band
from .identity import choose_board, identify
from .link import BoardError, Link
from .slots import installed_settings

_OPEN = """\
import array, machine, os, time
from machine import I2C, Pin
pins = {pins!r}
def open_bus(name, **options):
 return I2C(pins[name + '_bus'], sda=Pin(pins[name + '_sda']), scl=Pin(pins[name + '_scl']), **options)
def load(source):
 names = {{}}
 exec(source, names)
 return names
def grab(with_field):
 samples, field = bytearray(240), array.array('h', (0, 0, 0))
 imu.restart_fifo()
 time.sleep_ms(430)
 imu.read_into(samples)
 if with_field:
  compass.read_into(field)
 return bytes(samples), list(field)
bus = open_bus('imu', freq=400000)
"""


@dataclass(frozen=True)
class Reading:
    """0.4 s of uncorrected counts, and the field at its end."""

    imu: NDArray[np.float64]
    field: NDArray[np.float64]


class Bench:
    def __init__(self, link: Link, board: PathLike | None) -> None:
        self.link = link
        self.identity = identify(link)
        self.board: Board = choose_board(self.identity, load_board(board) if board else None)
        self.installed_pins = installed_settings(link)[1]
        self.has_magnetometer = False
        link.run(_OPEN.format(pins=self.board.pins if board else self.installed_pins or self.board.pins))

    def load(self, module: str) -> None:
        """Makes one of the firmware's modules a dict of the same name on the board."""
        source = (FIRMWARE / "band" / f"{module}.py").read_text(encoding="utf-8")
        self.link.run(f"{module.rpartition('/')[2]} = load({source!r})")

    def start_imu(self) -> int:
        """Returns its id."""
        faults = band["faults"]
        self.load("drivers/mpu9250")
        self.load("drivers/ak8963")
        self.link.run("imu, compass = mpu9250['MPU9250'](bus), ak8963['AK8963'](bus)")
        try:
            known, chip_id, self.has_magnetometer = self.link.evaluate("(imu.start(), imu.chip_id, compass.start())")
        except BoardError as error:
            number = "".join(filter(str.isdigit, str(error).rpartition("OSError")[2]))
            raise RehabandError(explain_fault(faults.IMU_SILENT, int(number or 0))) from None
        if not known:
            raise RehabandError(explain_fault(faults.IMU_UNSUPPORTED, chip_id))
        return int(chip_id)

    def read(self) -> Reading:
        samples, field = self.link.evaluate(f"grab({self.has_magnetometer})")
        return Reading(np.frombuffer(samples, ">i2").reshape(-1, 6).astype(np.float64), np.array(field, np.float64))
