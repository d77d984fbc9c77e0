"""Reads board files: one TOML file for each board, with its pins, sizes and processor."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BaseModel, Field, StrictInt, field_validator, model_validator

from .._errors import RehabandError
from .._io.files import PathLike, read_toml
from .._io.schema import must_be, validate, wrong_value
from .._paths import BOARDS

DEFAULT_BOARD = "pico"
# In the order in which sys.implementation._mpy numbers them.
ARCHITECTURES = (
    *(None, "x86", "x64", "armv6", "armv6m", "armv7m", "armv7em", "armv7emsp", "armv7emdp"),
    *("xtensa", "xtensawin", "rv32imc", "rv64imc"),
)
_VERSION = 1
_FIX = "docs/formats.md lists the keys of a board file."

_Size = Annotated[StrictInt, must_be("a whole number")]
_Pin = Annotated[StrictInt, Field(ge=0), must_be("a whole number")]


@dataclass(frozen=True)
class Board:
    """A board that a band can be built on. `name` is its file's; docs/formats.md describes the other fields."""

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


class _Pins(BaseModel, extra="forbid"):
    """GPIO numbers, and in each `_bus` key the number of an I2C or UART controller."""

    imu_bus: _Pin
    imu_sda: _Pin
    imu_scl: _Pin
    imu_interrupt: _Pin
    thermal_bus: _Pin
    thermal_sda: _Pin
    thermal_scl: _Pin
    thermal_power: _Pin
    led: _Pin
    motor: _Pin
    battery: _Pin
    uart_bus: _Pin | None = None
    uart_tx: _Pin | None = None
    uart_rx: _Pin | None = None
    uart_on: _Pin | None = None

    @model_validator(mode="after")
    def _check_wiring(self) -> Self:
        absent = [name for name, number in self if number is None]
        if absent and any(name.startswith("uart_") for name in self.model_fields_set):
            raise ValueError(f"pins.{absent[0]} must be given too. Give all four uart_ keys, or none.")
        gpios = [number for name, number in self if number is not None and not name.endswith("_bus")]
        if len(set(gpios)) < len(gpios) or self.imu_bus == self.thermal_bus:
            raise ValueError("it uses one pin or bus for two things. Give each its own.")
        return self


class _BoardFile(BaseModel, extra="forbid"):
    version: Any = Field(None, validate_default=True, exclude=True)
    name: Any = Field(None, exclude=True)  # allowed, but a board is named after its file
    title: str
    machine: str
    architectures: list[str]
    usb_vendors: list[Any]  # only compared with the ports' ids, so a wrong one matches none
    install: str
    heap_kib: _Size
    filesystem_kib: _Size
    most_weights: _Size
    pins: _Pins

    @field_validator("version")
    @classmethod
    def _check_version(cls, version: Any) -> Any:
        if version != _VERSION:
            raise ValueError(f"it needs `version = {_VERSION}`. If it is from a newer Rehaband, upgrade.")
        return version

    @field_validator("architectures", mode="before")
    @classmethod
    def _check_architectures(cls, names: Any) -> Any:
        if not names or not isinstance(names, list) or any(name not in ARCHITECTURES for name in names):
            raise wrong_value(f"among {', '.join(filter(None, ARCHITECTURES))}, in a list")
        return names


def known_boards() -> list[Board]:
    """The boards that Rehaband ships, by name."""
    return [_read(path) for path in sorted(BOARDS.glob("*.toml"), key=lambda path: path.stem)]


def load_board(board: PathLike) -> Board:
    """Load a board that Rehaband ships, given its name, or a .toml board file of the user's own."""
    path = Path(board)
    if path.suffix.casefold() == ".toml":
        return _read(path)
    boards = known_boards()
    for known in boards:
        if _normalise(known.name) == _normalise(str(board)):
            return known
    names = ", ".join(known.name for known in boards)
    raise RehabandError(f"There is no board {str(board)!r}. Choose one of {names}, or give a .toml board file.")


def _normalise(name: str) -> str:
    """Make "Pico W", "pico_w" and "pico-w" equal."""
    return "".join(filter(str.isalnum, name.casefold()))


def _read(path: Path) -> Board:
    content = validate(_BoardFile, read_toml(path, "board file"), path, _FIX)
    return Board(name=path.stem, **content.model_dump(exclude_none=True))
