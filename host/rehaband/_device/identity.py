"""What a board says it is, and what can therefore be sent to it."""

from dataclasses import dataclass

from .._band.remote.identity import describe
from .._build.boards import ARCHITECTURES, Board, known_boards, load_board
from .._build.compiler import MPY_VERSION
from .._errors import RehabandError
from .link import Link
from .ports import install_advice

_OLDEST_MICROPYTHON = (1, 23)


@dataclass(frozen=True)
class Identity:
    implementation: str
    version: tuple[int, int]
    machine: str
    mpy: int
    virtual_board: str

    @property
    def architecture(self) -> str | None:
        """None if it has no native emitter, or one that mpy-cross does not know."""
        number = (self.mpy >> 10) & 15
        return ARCHITECTURES[number] if number < len(ARCHITECTURES) else None

    @property
    def loads_our_mpy(self) -> bool:
        major, minor = self.mpy & 0xFF, (self.mpy >> 8) & 3
        return major == MPY_VERSION[0] and (minor == MPY_VERSION[1] or not self.architecture)

    @property
    def code(self) -> str:
        if not self.loads_our_mpy:
            return "source"
        return f"{self.architecture} machine code" if self.architecture else "bytecode"


def identify(link: Link) -> Identity:
    return Identity(*link.call(describe))


def choose_board(identity: Identity, wanted: Board | None) -> Board:
    """Return the board file to use. Refuses a board that the firmware would not run on."""
    if identity.virtual_board:
        modelled = next((board for board in known_boards() if board.name == identity.virtual_board), None)
        if wanted and modelled and wanted.pins != modelled.pins:
            raise RehabandError(
                f"This virtual band is wired as a {modelled.title}. Nothing was written. Use --board {modelled.name}."
            )
        return wanted or load_board(identity.virtual_board)
    name = identity.machine.replace("-", "")  # ESP32S3 in some releases is ESP32-S3 in others
    found = next((board for board in known_boards() if name.startswith(board.machine.replace("-", ""))), None)
    board = wanted or found
    if identity.implementation != "micropython" or identity.version < _OLDEST_MICROPYTHON:
        raise RehabandError(
            f"The board runs {identity.implementation} {identity.version[0]}.{identity.version[1]}, and "
            f"MicroPython 1.23 or later is needed. Nothing was written. {install_advice(board)}"
        )
    if board is None:
        names = ", ".join(known.name for known in known_boards())
        raise RehabandError(
            f"The board calls itself {identity.machine!r}. Nothing was written. "
            f"Say which it is with --board: {names}, or a board file."
        )
    if identity.architecture and identity.architecture not in board.architectures:
        raise RehabandError(
            f"The board runs {identity.architecture} code, but the {board.title} runs {board.architectures[0]}. "
            f"Nothing was written. {f'Use --board {found.name}.' if found and found != board else 'Check --board.'}"
        )
    return board
