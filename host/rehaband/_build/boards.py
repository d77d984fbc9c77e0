"""Board files: one TOML file a board."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import get_origin

from .._errors import RehabandError
from .._io.files import PathLike, read_toml
from .._paths import BOARDS

DEFAULT_BOARD = "pico"
# In the order in which sys.implementation._mpy numbers them.
ARCHITECTURES = (
    *(None, "x86", "x64", "armv6", "armv6m", "armv7m", "armv7em", "armv7emsp", "armv7emdp"),
    *("xtensa", "xtensawin", "rv32imc", "rv64imc"),
)
_VERSION = 1
_BUSES = ("imu_bus", "thermal_bus")
_PINS = (
    *("imu_sda", "imu_scl", "imu_interrupt", "thermal_sda", "thermal_scl", "thermal_power"),
    *("led", "motor", "battery"),
)
_UART = ("uart_bus", "uart_tx", "uart_rx", "uart_on")  # all or none


@dataclass(frozen=True)
class Board:
    name: str
    title: str
    machine: str
    architectures: list[str]
    usb_vendors: list[int]
    install: str
    heap_kib: int
    filesystem_kib: int
    most_weights: int
    pins: dict[str, int]


def known_boards() -> list[Board]:
    return [_read(path) for path in sorted(BOARDS.glob("*.toml"), key=lambda path: path.stem)]


def load_board(board: PathLike) -> Board:
    """A board that Rehaband ships, by name, or a board file of the user's own."""
    path = Path(board)
    if path.suffix.casefold() == ".toml":
        return _read(path)
    boards = known_boards()
    for known in boards:
        if _plain(known.name) == _plain(str(board)):
            return known
    names = ", ".join(known.name for known in boards)
    raise RehabandError(f"There is no board {str(board)!r}. Choose one of {names}, or give a .toml board file.")


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))


def _read(path: Path) -> Board:
    content = read_toml(path, "board file")
    content["name"] = path.stem
    fix = "docs/formats.md lists the keys of a board file."
    if content.pop("version", None) != _VERSION:
        raise RehabandError(f"{path} needs `version = {_VERSION}`. If it is from a newer Rehaband, upgrade.")
    kinds = {field.name: get_origin(field.type) or field.type for field in fields(Board)}
    for name, kind in kinds.items():
        if type(content.get(name)) is not kind:
            raise RehabandError(f"{path}: {name} is missing or of the wrong kind. {fix}")
    pins = content["pins"]
    uart = _UART if pins.keys() & _UART else ()
    for name in (*_BUSES, *_PINS, *uart):
        if type(pins.get(name)) is not int or pins[name] < 0:
            raise RehabandError(f"{path}: pins.{name} must be a whole number. {fix}")
    if unknown := [*(content.keys() - kinds.keys()), *(pins.keys() - {*_BUSES, *_PINS, *uart})]:
        raise RehabandError(f"{path}: {unknown[0]} is not a known key. {fix}")
    if any(len({pins[name] for name in names}) < len(names) for names in (_BUSES, (*_PINS, *uart[1:]))):
        raise RehabandError(f"{path} uses one pin or bus for two things. Give each its own.")
    if not content["architectures"] or any(name not in ARCHITECTURES for name in content["architectures"]):
        raise RehabandError(f"{path}: architectures must be among {', '.join(map(str, ARCHITECTURES[1:]))}.")
    return Board(**content)
