"""The commands that talk to a band: `flash`, `verify`, `log`, `sync`, `doctor` and `calibrate`."""

import shlex
from collections import Counter
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

import rehaband

from .._io.files import refuse_overwriting
from . import options
from .options import BOARD_HELP, Side
from .output import note, print_json, print_parity, print_sets, print_table, printable


class Sensor(StrEnum):
    gyro = "gyro"
    accelerometer = "accelerometer"
    magnetometer = "magnetometer"


def flash(
    model: options.ModelFile,
    port: options.Port = None,
    board: options.FoundBoard = None,
    patient: Annotated[str | None, Option(metavar="ID", help="A pseudonym, which the journal carries.")] = None,
    side: Annotated[
        Side | None, Option(case_sensitive=False, help="The wrist that will wear it; at first, left.")
    ] = None,
    plan: options.Plan = None,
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
    plan: options.Plan = None,
    json: options.Json = False,
) -> None:
    """Compare host and device bit for bit: quaternions, features, scores, labels and the records logged.

    A board on a serial port runs the firmware that it has, so flash it first. Exits with 1 on a mismatch.

    Example: rehaband verify model.json session.csv --port virtual --junit parity.xml
    """
    if junit:
        from .._device.verify.parity import forget_junit

        refuse_overwriting(junit, [model, *recordings, *([plan] if plan else [])])
        forget_junit(junit)
    result = rehaband.verify(model, recordings, port=port, board=board, side=side.value if side else None, plan=plan)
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


def sync(
    port: options.Port = None,
    db: options.Database = options.DEFAULT_DATABASE,
    zone: Annotated[
        str | None,
        Option(help="The patient's time zone, such as Europe/London. [default: as stored, or this computer's]"),
    ] = None,
    json: options.Json = False,
) -> None:
    """Copy a band's journal into the database, set its clock, and free its flash.

    It is safe to repeat or interrupt: the band keeps everything until the copy is committed.

    Example: rehaband sync --db clinic.db
    """
    result = rehaband.sync(port=port, database=db, zone=zone)
    if json:
        print_json(result)
        return
    wearers = f" (patient {printable(', '.join(result.patients))})" if result.patients else ""
    print(f"Band {result.band}{wearers}: new in {db}: sets {len(result.sets)}, minutes {result.minutes}")
    if result.sets:
        print_sets(result.sets)
    if result.doubtful:
        print(f"Doubtful sets, which the band was unsure of and does not count: {len(result.doubtful)}")
        print_sets(result.doubtful)
    strayed = [one for one in result.sets + result.doubtful if one.is_on_other_wrist and one.start]
    for patient, seen, side in sorted({(one.patient, one.side_seen, one.side) for one in strayed}):
        command = shlex.join(["rehaband", "confirm-arm", "--db", str(db), "--patient", patient])
        print(f"The band was set for the {side} wrist, and saw the {seen}. Those records are in no trend until you run")
        print(printable(f"  {command} --affected (or --unaffected)"))
    for fault, count in Counter(result.faults).items():
        print(f"Fault{f' ({count} times)' if count > 1 else ''}: {fault}")
    error_s = result.clock_error_s
    drift = "was right" if error_s == 0 else f"was off by {error_s} s"
    print(f"Its clock {'had lost the time' if error_s is None else drift}")


def doctor(port: options.Port = None, board: options.FoundBoard = None, json: options.Json = False) -> None:
    """Check a band's wiring, chips, supply, clock and free space.

    A board with MicroPython alone will do. Exits with 1 if the band cannot work as it is.

    Example: rehaband doctor --port /dev/ttyACM0
    """
    checks = rehaband.doctor(port=port, board=board)
    failed = any(check.status == "failed" for check in checks)
    if json:
        print_json({"ok": not failed, "checks": checks})
    else:
        print_table(("check", "result", ""), [(one.name, one.status, one.detail) for one in checks], (0, 1, 2))
    raise Exit(1 if failed else 0)


def calibrate(
    port: options.Port = None,
    board: options.FoundBoard = None,
    only: Annotated[list[Sensor] | None, Option(help="Calibrate this sensor alone. [default: all three]")] = None,
    json: options.Json = False,
) -> None:
    """Guide the calibration of gyro, accelerometer and magnetometer, and store it on the band.

    Example: rehaband calibrate --port /dev/ttyACM0
    """
    results = rehaband.calibrate(port=port, board=board, sensors=[one.value for one in only or Sensor], say=note)
    if json:
        print_json({"sensors": results})
        return
    units = {"gyro": "deg/s", "accelerometer": "g", "magnetometer": "uT"}
    rows = [
        (f"{one.sensor} ({units[one.sensor]})", *(f"{value:.3f}" for value in (*one.offsets, *one.gains)))
        for one in results
    ]
    print_table(("stored", "offset x", "y", "z", "gain x", "y", "z"), rows)
