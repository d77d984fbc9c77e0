"""Finding and opening a band's serial port."""

import errno

import serial
from serial.tools import list_ports

from .._build.boards import DEFAULT_BOARD, Board, known_boards, load_board
from .._errors import RehabandError


def install_advice(board: Board | None) -> str:
    board = board or load_board(DEFAULT_BOARD)
    return f"To install MicroPython on a {board.title}, {board.install}."


def find_port(board: Board | None) -> str:
    """The one USB serial port that could be a band."""
    vendors = {vendor for known in ([board] if board else known_boards()) for vendor in known.usb_vendors}
    ports = sorted(port.device for port in list_ports.comports() if port.vid in vendors)
    if len(ports) > 1:
        raise RehabandError(f"Several boards are plugged in: {', '.join(ports)}. Choose one with --port.")
    if not ports:
        raise RehabandError(
            "No board with MicroPython is plugged in. Connect one with a data cable, or use --port virtual. "
            + install_advice(board)
        )
    return ports[0]


def explain_refusal(port: str) -> RehabandError:
    """mpremote says only that it failed, so ask pyserial why."""
    try:
        serial.serial_for_url(port, exclusive=True).close()
    except (OSError, ValueError) as error:
        number = getattr(error, "errno", None)
        if number == errno.ENOENT or "FileNotFoundError" in str(error):
            return RehabandError(f"There is no port {port}. Plug the band in; `mpremote connect list` shows ports.")
        if number == errno.EACCES:
            return RehabandError(f"You may not open {port}. On Linux, join the dialout group and log in again.")
        if number not in (errno.EAGAIN, errno.EBUSY) and "PermissionError" not in str(error):
            return RehabandError(f"{port} cannot be opened as a serial port. `mpremote connect list` shows ports.")
    return RehabandError(f"{port} is busy. Close the program that has it open, such as Thonny or mpremote.")
