"""export, flash, verify and log."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

import rehaband

from .._io.files import refuse_overwriting
from . import options
from .options import BOARD_HELP, Side
from .output import note, print_json, print_parity, print_table


def export(
    model: options.ModelFile,
    output: Annotated[Path, Option("-o", "--output", metavar="DIR", help="The folder to write.")],
    board: Annotated[str, Option(help=BOARD_HELP)] = "pico",
    side: options.Wrist = Side.left,
    float_model: Annotated[bool, Option("--float", help="Also write m2cgen's stock Python.")] = False,
    json: options.Json = False,
) -> None:
    """Write the firmware for a model, as source and as .mpy files.

    Example: rehaband export model.json -o build --board pico2
    """
    loaded = rehaband.load_model(model)
    files = rehaband.export(loaded, output, board=board, side=side.value, float_model=float_model)
    if json:
        print_json({"files": list(map(str, files)), "id": loaded.id, "score_error_bound": loaded.score_error_bound})
    else:
        size = sum(path.stat().st_size for path in files if path.suffix == ".mpy")
        print(f"Wrote {output / 'source'}, and {output / 'mpy'} for the board {board} ({size / 1024:.0f} KiB)")
        print("To install by hand, run `mpremote cp -r . : + reset` in either. A virtual band runs only the source.")
        print(f"Rounding moves a score by at most {loaded.score_error_bound:.3g}, for features inside their clamps")


def flash(
    model: options.ModelFile,
    port: options.Port = None,
    board: options.FoundBoard = None,
    patient: Annotated[str | None, Option(metavar="ID", help="A pseudonym, which the journal carries.")] = None,
    side: Annotated[
        Side | None, Option(case_sensitive=False, help="The wrist that will wear it; at first, left.")
    ] = None,
    plan: Annotated[Path | None, Option(metavar="FILE", help="Exercises, sets and repetitions a day, as TOML.")] = None,
    affected: Annotated[
        bool | None, Option("--affected/--unaffected", help="Which arm that is; at first, the affected one.")
    ] = None,
    json: options.Json = False,
) -> None:
    """Install the firmware with a model, check it, and start it.

    The journal and the calibration are kept. So are the patient, side and plan, until you give others;
    a new patient starts afresh.

    Exits with 1 if it is installed but the band cannot recognise, as when a sensor is missing.

    Example: rehaband flash model.json --port /dev/ttyACM0 --patient P017 --side right --plan plan.toml
    """
    result = rehaband.flash(
        model, port=port, board=board, side=side.value if side else None, patient=patient, plan=plan, affected=affected
    )
    if json:
        print_json(result)
    else:
        print(f"Installed model {result.model_id} on {result.port} ({result.board}, {result.code})")
        wearer = f"patient {result.patient}" if result.patient else "an unnamed patient"
        print(f"For the {result.side} wrist of {wearer}")
        print(f"The band is not recognising. {result.problem}" if result.problem else "The band is running")
    if port == "virtual":
        note("That virtual band is gone now. `rehaband virtual` starts one that stays.")
    raise Exit(1 if result.problem else 0)


def verify(
    model: options.ModelFile,
    recordings: options.Recordings,
    port: Annotated[
        str | None, Option(help="A serial port, `virtual` or `cortex-m0`. [default: the one band plugged in]")
    ] = None,
    board: Annotated[str | None, Option(help=f"The board that `virtual` models: {BOARD_HELP}")] = None,
    side: options.RecordedSide = None,
    junit: Annotated[Path | None, Option(metavar="FILE", help="Also write the result as JUnit XML.")] = None,
    json: options.Json = False,
) -> None:
    """Compare host and device bit for bit: quaternions, features, scores and labels.

    A board on a serial port runs the firmware that it has, so flash it first. Exits with 1 on a mismatch.

    Example: rehaband verify model.json session.csv --port virtual --junit parity.xml
    """
    if junit:
        from .._device.verify.parity import forget_junit

        refuse_overwriting(junit, [model, *recordings])
        forget_junit(junit)
    result = rehaband.verify(model, recordings, port=port, board=board, side=side.value if side else None)
    (print_json if json else print_parity)(result)
    if junit:
        result.write_junit(junit)
    raise Exit(1 if result.mismatches else 0)


def log(
    port: options.Port = None,
    minutes: Annotated[bool, Option("--minutes", help="Show each minute's summary too.")] = False,
    json: options.Json = False,
) -> None:
    """Show the band's journal. The band keeps it.

    Example: rehaband log --port /dev/ttyACM0
    """
    entries = [entry for entry in rehaband.read_log(port=port) if minutes or not entry.minute]
    if json:
        print_json({"records": entries})
    elif entries:
        rows = [(entry.boot, f"{entry.uptime_s:.1f}", entry.kind, entry.text) for entry in entries]
        print_table(("boot", "uptime (s)", "record", ""), rows, text_columns=(2, 3))
    else:
        print("The journal is empty")
