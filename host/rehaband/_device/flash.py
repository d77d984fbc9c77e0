"""Installing the firmware on a board."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import PurePosixPath

from .._errors import RehabandError
from .._files import PathLike
from .._learning.model import Design, Model, design_of
from .._progress import notes, track
from .._recordings.recording import Side
from .boards import Board, load_board
from .connection import connect
from .export import compiled, firmware_sources
from .faults import explain_fault
from .identity import choose_board, identify
from .link import BoardError, Link
from .slots import SLOTS, launcher, live_slot, use_slot

_START_S = 15
_REMOVE_TREE = """\
import os
def _remove(path):
 try:
  mode = os.stat(path)[0]
 except OSError:
  return
 if mode & 0x4000:
  for name in os.listdir(path):
   _remove(path + '/' + name)
  os.rmdir(path)
 else:
  os.remove(path)
_remove({!r})
"""
_TRY_OUT = """\
from installed import MODEL
import band.loop
from band.activity.block import Block
from band.activity.recogniser import Recogniser
_recogniser, _block = Recogniser(MODEL, False, print), Block()
_block.count = 20
for _ in range(10):
 _recogniser.feed(_block)
"""


@dataclass(frozen=True)
class FlashResult:
    """`problem` is None if the band is recognising; otherwise it says why not, and what to do."""

    port: str
    board: str
    model_id: str
    code: str  # what was sent: machine code, bytecode or source
    size_bytes: int
    problem: str | None


def flash(
    model: Model | PathLike, *, port: str | None = None, board: PathLike | None = None, side: Side = "left"
) -> FlashResult:
    """Install the firmware with a model, check it, and start it. The journal is kept.

    The board keeps its old firmware unless the new one has arrived whole and has been tried out.
    """
    design = design_of(model)
    wanted = load_board(board) if board else None
    with connect(port, wanted) as link:
        target, code, size = install(link, design, wanted, side)
        return FlashResult(link.port, target.name, design.id, code, size, _start(link))


def install(link: Link, design: Design, wanted: Board | None, side: Side) -> tuple[Board, str, int]:
    """Returns the board, the kind of code sent, and its bytes."""
    identity = identify(link)
    board = choose_board(identity, wanted)
    sources = firmware_sources(design, board, side, viper=identity.architecture is not None)
    if identity.loads_our_mpy:
        files = compiled(sources, identity.architecture)
    else:
        files = {name: source.encode() for name, source in sources.items()}

    old = live_slot(link)
    slot = SLOTS[1] if old == SLOTS[0] else SLOTS[0]
    link.run(_REMOVE_TREE.format(slot))
    _check_room(link, files)
    try:
        _copy(link, slot, files)
        _try_out(link, slot, board)
    except RehabandError:
        with suppress(RehabandError):
            link.reset()
            link.run(_REMOVE_TREE.format(slot))
        raise
    link.reset()
    if old is None:
        _keep_foreign_main(link)
    _write_checked(link, "/main.new", launcher(slot))
    link.run("import os\nos.rename('/main.new', '/main.py')")
    if old:
        link.run(_REMOVE_TREE.format(old))
    return board, identity.code, sum(map(len, files.values()))


def _check_room(link: Link, files: dict[str, bytes]) -> None:
    block, _, _, free, *_ = link.evaluate("os.statvfs('/')")
    # A file takes whole blocks, and a folder two.
    needed = sum(len(data) // block + 1 for data in files.values()) + 2 * len(_folders(files)) + 2
    if needed > free:
        raise RehabandError(
            f"The board has {free * block // 1024} KiB free, and the firmware needs {needed * block // 1024}. "
            "Nothing was written. Free some of its flash."
        )


def _folders(files: dict[str, bytes]) -> list[PurePosixPath]:
    return sorted({folder for name in files for folder in PurePosixPath(name).parents})


def _copy(link: Link, slot: str, files: dict[str, bytes]) -> None:
    for folder in _folders(files):
        link.run(f"os.mkdir({str(slot / folder)!r})")
    for name in track(list(files), "Copying the firmware"):
        _write_checked(link, f"{slot}/{name}", files[name])


def _write_checked(link: Link, path: str, data: bytes) -> None:
    link.write_file(path, data)
    if link.sha256(path) != hashlib.sha256(data).digest():
        raise RehabandError(f"{path} did not arrive whole. The board is as it was. Check the cable and try again.")


def _try_out(link: Link, slot: str, board: Board) -> None:
    link.reset()
    use_slot(link, slot)
    try:
        link.run(_TRY_OUT)
    except BoardError as error:
        if "MemoryError" in str(error):
            raise RehabandError(
                f"The model is too large for this {board.title}'s memory. The board is as it was. "
                "Train it on fewer labels, or use a larger board."
            ) from None
        raise RehabandError(f"{error}. The board is as it was. Reinstall MicroPython and try again.") from None


def _keep_foreign_main(link: Link) -> None:
    names = link.list_folder("/")
    if "main.py" in names:
        backup = next(name for number in range(1, 1000) if (name := f"main.py.{number}.bak") not in names)
        _write_checked(link, f"/{backup}", link.read_file("/main.py"))
        notes.warning("The board had a main.py of its own, which is kept as %s.", backup)


def _start(link: Link) -> str | None:
    last = "nothing"
    for line in link.restart(_START_S):
        match line.split():
            case ["rehaband:", "running", _]:
                return None
            case ["rehaband:", "fault", code, detail]:
                return explain_fault(int(code), int(detail))
        last = line if "Error" in line else last
    return f"The firmware did not start; it reported {last}. Check the board file's pins."
