"""sync, doctor and calibrate: looking after a band."""

from collections import Counter
from enum import StrEnum
from typing import Annotated

from typer import Exit, Option

import rehaband

from . import options
from .output import note, print_json, print_sets, print_table, printable


class Sensor(StrEnum):
    gyro = "gyro"
    accelerometer = "accelerometer"
    magnetometer = "magnetometer"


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
