"""Installing the firmware on a board."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import Any

from .._band import faults
from .._band.remote import entry
from .._band.remote.files import free_space, import_from, make_folder, remove_tree
from .._build.boards import Board, load_board
from .._build.export import compiled, firmware_sources
from .._build.settings import Settings
from .._errors import RehabandError
from .._io.files import PathLike
from .._io.recording import Side
from .._journal.faults import explain_fault
from .._learning.model import Design, Model, design_of
from .._learning.plan import plan_problems, read_plan
from .._progress import notes, track
from .connection import connect
from .contact import set_clock
from .identity import choose_board, identify
from .link import BoardError, Link
from .slots import MAIN, SLOTS, installed_settings, launcher, live_slot

_START_S = 15


@dataclass(frozen=True)
class FlashResult:
    """`problem` is None if the band is recognising; otherwise it says why not, and what to do."""

    port: str
    board: str
    model_id: str
    code: str  # what was sent: machine code, bytecode or source
    size_bytes: int
    problem: str | None
    patient: str
    side: Side


def flash(
    model: Model | PathLike,
    *,
    port: str | None = None,
    board: PathLike | None = None,
    side: Side | None = None,
    patient: str | None = None,
    plan: PathLike | None = None,
    affected: bool | None = None,
) -> FlashResult:
    """Install the firmware with a model, check it, set the clock, and start it. Journal and calibration are kept.

    What is None stays as the band has it, unless the patient changes: then the wrist is the left and the
    affected one, and there is no plan.
    The board keeps its old firmware unless the new one has arrived whole and has been tried out.
    """
    design = design_of(model)
    wanted = load_board(board) if board else None
    asked = {"side": side, "patient": patient, "affected": affected, "plan": plan and read_plan(plan, design.labels)}
    changes: dict[str, Any] = {name: value for name, value in asked.items() if value is not None}
    if patient == "":
        raise RehabandError("The patient's id is empty. Give a short pseudonym, or leave it out to keep the band's.")
    Settings(**changes)  # checked before the band is disturbed
    with connect(port, wanted) as link:
        settings = _settle(installed_settings(link)[0], changes, design)
        target, code, size = install(link, design, wanted, settings)
        set_clock(link)
        return FlashResult(link.port, target.name, design.id, code, size, _start(link), settings.patient, settings.side)


def _settle(installed: Settings, changes: dict[str, Any], design: Design) -> Settings:
    same_patient = changes.get("patient", installed.patient) == installed.patient or not installed.patient
    settings = replace(installed if same_patient else Settings(), **changes)
    if dropped := sorted(settings.plan.keys() - design.labels):
        notes.warning("This model does not know %s, which is dropped from the band's plan.", ", ".join(dropped))
    plan = {label: goal for label, goal in settings.plan.items() if label not in dropped}
    for problem in plan_problems(plan, design):
        notes.warning("%s", problem)
    return replace(settings, plan=plan)


def install(link: Link, design: Design, wanted: Board | None, settings: Settings) -> tuple[Board, str, int]:
    """Put the firmware in the spare slot, and switch to it. Returns the board, the kind of code, and its bytes."""
    identity = identify(link)
    board = choose_board(identity, wanted)
    sources = firmware_sources(design, board, settings, viper=identity.architecture is not None)
    if identity.loads_our_mpy:
        files = compiled(sources, identity.architecture)
    else:
        files = {name: source.encode() for name, source in sources.items()}

    old = live_slot(link)
    slot = SLOTS[1] if old == SLOTS[0] else SLOTS[0]
    link.call(remove_tree, slot)
    _check_room(link, files)
    try:
        _copy(link, slot, files)
        _try_out(link, slot, board)
    except RehabandError:
        with suppress(RehabandError):
            link.reset()
            link.call(remove_tree, slot)
        raise
    link.reset()
    _replace(link, "main.py", MAIN, [MAIN])
    _replace(link, "boot.py", launcher(slot), [launcher(each) for each in SLOTS])
    link.reset()
    if old:
        link.call(remove_tree, old)
    return board, identity.code, sum(map(len, files.values()))


def _check_room(link: Link, files: dict[str, bytes]) -> None:
    block, free = link.call(free_space)
    # A file takes whole blocks, and a folder two.
    needed = sum(len(data) // block + 1 for data in files.values()) + 2 * len(_folders(files)) + 2
    if needed > free:
        raise RehabandError(
            f"The board has {free * block // 1024} KiB free, and the firmware needs {needed * block // 1024}. "
            "Nothing was written. Run `rehaband sync` to free its journal, or remove other files."
        )


def _folders(files: dict[str, bytes]) -> list[PurePosixPath]:
    return sorted({folder for name in files for folder in PurePosixPath(name).parents})


def _copy(link: Link, slot: str, files: dict[str, bytes]) -> None:
    for folder in _folders(files):
        link.call(make_folder, str(slot / folder))
    for name in track(list(files), "Copying the firmware"):
        link.write_file(f"{slot}/{name}", files[name])


def _try_out(link: Link, slot: str, board: Board) -> None:
    link.reset()
    link.call(import_from, slot)
    try:
        link.run("import band.remote.entry")  # so that a failure is not taken for an older release
        link.call(entry.try_out)
    except BoardError as error:
        if "MemoryError" in str(error):
            raise RehabandError(
                f"The model is too large for this {board.title}'s memory. The board is as it was. "
                "Train it on fewer labels, or use a larger board."
            ) from None
        raise RehabandError(f"{error}. The board is as it was. Reinstall MicroPython and try again.") from None


def _replace(link: Link, name: str, content: bytes, ours: list[bytes]) -> None:
    """Replace a file in the root in one step, and keep a copy of the old one unless it is one of `ours`."""
    names = link.list_folder("/")
    before = link.read_file(f"/{name}") if name in names else None
    if before and before not in ours:
        backup = next(free for number in range(1, 1000) if (free := f"{name}.{number}.bak") not in names)
        link.write_file(f"/{backup}", before)
        notes.warning("The board had a %s of its own, which is kept as %s.", name, backup)
    if before != content:
        link.replace_file(f"/{name}", content)


def _start(link: Link) -> str | None:
    """Restart the band, and return why it is not recognising, or None if it is."""
    last, place = "nothing", ""
    for line in link.restart(_START_S):
        match line.split():
            case ["rehaband:", "streaming", *_]:
                return "It is streaming over Bluetooth. Switch that module off and restart the band."
            case ["rehaband:", "running", _]:
                return None
            case ["rehaband:", "fault", code, detail] if int(code) == faults.CALIBRATION_DAMAGED:
                notes.warning("%s", explain_fault(int(code), int(detail)))
            case ["rehaband:", "fault", code, detail]:
                return explain_fault(int(code), int(detail))
        place = f" ({line})" if line.startswith("File ") else place
        last = line + place if "Error" in line else last
    return f"The firmware did not start; it reported {last}. Check the board file's pins."
