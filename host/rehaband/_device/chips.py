"""A board's chips, worked from the host through the firmware's drivers. The board needs no firmware for it."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._band import faults
from .._band.remote import chips
from .._build.boards import Board, load_board
from .._errors import RehabandError
from .._io.files import PathLike
from .._journal.faults import explain_fault
from .identity import choose_board, identify
from .link import BoardError, Link
from .slots import installed_settings


@dataclass(frozen=True)
class Reading:
    """0.4 s of uncorrected counts, and the field at its end."""

    imu: NDArray[np.float64]
    field: NDArray[np.float64]


class Chips:
    """Opens the IMU's bus: on the pins of `board` if one is given, or else on those that the band was flashed with."""

    def __init__(self, link: Link, board: PathLike | None) -> None:
        self.link = link
        self.identity = identify(link)
        self.board: Board = choose_board(self.identity, load_board(board) if board else None)
        self.installed_pins = installed_settings(link)[1]
        self.pins = self.board.pins if board else self.installed_pins or self.board.pins
        self.has_magnetometer = False
        link.call(chips.connect, self.pins)

    def start_imu(self) -> int:
        """Start the IMU and its magnetometer, and return the IMU's id."""
        try:
            known, chip_id, self.has_magnetometer = self.link.call(chips.start_imu)
        except BoardError as error:
            number = re.search(r"OSError\D*(\d+)", error.traceback)
            raise RehabandError(explain_fault(faults.IMU_SILENT, int(number[1]) if number else 0)) from None
        if not known:
            raise RehabandError(explain_fault(faults.IMU_UNSUPPORTED, chip_id))
        return chip_id

    def read(self) -> Reading:
        samples, field = self.link.call(chips.read_imu, self.has_magnetometer)
        return Reading(np.frombuffer(samples, ">i2").reshape(-1, 6).astype(np.float64), np.array(field, np.float64))
