"""`flash`: settle the wearer's settings, install the firmware, and start it."""

from dataclasses import dataclass, replace
from typing import Any

from .._band import faults
from .._build.boards import load_board
from .._build.settings import Settings
from .._errors import RehabandError
from .._io.files import PathLike
from .._io.recording import Side
from .._journal.faults import explain_fault
from .._learning.model import Design, Model, design_of
from .._learning.plan import plan_problems, read_plan
from .._progress import notes
from .connection import connect
from .contact import set_clock
from .install import install
from .link import Link
from .slots import installed_settings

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
    The board keeps its old firmware until the new one has arrived whole and has been tried out, if two can fit.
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
