"""Checks a band and its wiring, and says what to do about each finding."""

import calendar
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .._build.boards import load_board
from .._errors import RehabandError
from .._io.files import PathLike
from .._io.stream import COUNTS_PER_G
from .._journal.faults import explain_fault
from .._runtime.native import band
from .calibration import stored_calibration
from .chips import Bench
from .connection import connect
from .contact import host_time
from .link import BoardError
from .ports import install_advice

_faults = band["faults"]
_CLOCK_ADDRESS = 0x51
_JOURNAL_KIB_A_DAY = 16  # docs/results.md measures it
_SPARE_KIB = 32
_LARGEST_CLOCK_ERROR_S = 120
_HIGHEST_MV = 5500
_SOUND_SLEEP_SINCE = (1, 26)
_READ_THERMAL = """\
switch = Pin(pins['thermal_power'], Pin.OUT, value=1)
time.sleep_ms(d6t['WARM_UP_MS'])
thermal, pixels = d6t['D6T'](open_bus('thermal', freq=100000, timeout=d6t['TIMEOUT_US'])), array.array('h', range(16))
for _ in range(3):
 verdict = thermal.read_into(pixels)
 if not verdict:
  break
 time.sleep_ms(300)
switch.value(0)
"""
# A FIFO left to overflow raises the interrupt, and reading the status lowers it.
_TRY_INTERRUPT = """\
line = Pin(pins['imu_interrupt'], Pin.IN, Pin.PULL_DOWN)
imu.restart_fifo()
levels = [line.value()]
time.sleep_ms(1000)
levels.append(line.value())
"""
_PULSE = """\
for name in ('led', 'motor'):
 output = Pin(pins[name], Pin.OUT, value=1)
 time.sleep_ms(300)
 output.value(0)
"""


@dataclass(frozen=True)
class Check:
    """A band with warnings works, but less well. One with a failure does not."""

    name: str
    status: Literal["ok", "warning", "failed"]
    detail: str


def doctor(*, port: str | None = None, board: PathLike | None = None) -> list[Check]:
    """Check wiring, chip ids, supply, clock, free space, firmware and calibration. A blank board will do."""
    with connect(port, load_board(board) if board else None) as link:
        bench = Bench(link, board)
        firmware, sensors = _firmware(bench)
        checks = [_board(bench), firmware, *_imu(bench, sensors), _thermal(bench, sensors), _clock(bench)]
        checks += [_supply(bench), _space(bench), _calibration(bench, sensors)]
        link.run(_PULSE)
        return [*checks, Check("feedback", "ok", "pulsed the LED, then the motor; check that you saw and felt them")]


def _board(bench: Bench) -> Check:
    identity = bench.identity
    detail = f"{bench.board.title}, MicroPython {identity.version[0]}.{identity.version[1]}"
    if identity.version < _SOUND_SLEEP_SINCE and " with RP2" in identity.machine:
        advice = f"Before 1.26, light sleep can fail to save power. {install_advice(bench.board)}"
        return Check("board", "warning", f"{detail}. {advice}")
    return Check("board", "ok", detail)


def _firmware(bench: Bench) -> tuple[Check, set[str]]:
    """And the optional sensors that its model needs."""
    if bench.installed_pins is None:
        return Check("firmware", "warning", "None is installed. Run `rehaband flash`."), set()
    try:
        bench.link.run("from installed import MODEL")
    except BoardError as error:
        return Check("firmware", "failed", f"{error}. Run `rehaband flash`, which sends the right code."), set()
    model, field, thermal = bench.link.evaluate("(MODEL.id, MODEL.recipe.uses_field, MODEL.recipe.uses_thermal)")
    return Check("firmware", "ok", f"model {model}"), {*["magnetometer"] * field, *["thermal"] * thermal}


def _imu(bench: Bench, needed: set[str]) -> Iterator[Check]:
    if not bench.link.evaluate("bus.scan()"):
        sda, scl = bench.link.evaluate("(pins['imu_sda'], pins['imu_scl'])")
        advice = f"Check 3.3 V and ground, that SDA is on GPIO {sda} and SCL on GPIO {scl}, and the pull-ups."
        yield Check("IMU", "failed", f"Nothing answers on its bus. {advice}")
        return
    try:
        chip_id = bench.start_imu()
    except RehabandError as error:
        yield Check("IMU", "failed", str(error))
        return
    gravity = np.linalg.norm(bench.read().imu[:, :3], axis=1).mean() / COUNTS_PER_G
    if abs(gravity - 1) < 0.2:
        yield Check("IMU", "ok", f"id {chip_id:#04x}, reads {gravity:.2f} g")
    else:
        yield Check(
            "IMU", "failed", f"It reads {gravity:.2f} g. Hold the band still and try again, or replace the IMU."
        )
    if bench.has_magnetometer:
        yield Check("magnetometer", "ok", "AK8963")
    elif "magnetometer" in needed:
        yield Check("magnetometer", "failed", explain_fault(_faults.NO_MAGNETOMETER, chip_id))
    else:
        yield Check("magnetometer", "warning", "There is none. Only a model with the thesis features can need it.")
    bench.link.run(_TRY_INTERRUPT)
    if bench.link.evaluate("levels") == [0, 1]:
        yield Check("interrupt", "ok", "the IMU can wake the board")
    else:
        pin = bench.link.evaluate("pins['imu_interrupt']")
        yield Check("interrupt", "warning", f"Connect the IMU's INT to GPIO {pin}, or the band wakes up to 6 s late.")


def _thermal(bench: Bench, needed: set[str]) -> Check:
    bench.load("drivers/d6t")
    bench.link.run(_READ_THERMAL)
    verdict, reference, dropped = bench.link.evaluate("(verdict, thermal.reference, thermal.dropped)")
    if not verdict:
        return Check("thermal array", "ok", f"D6T at {reference / 10:.1f} C")
    advice = explain_fault(_faults.THERMAL_SILENT + verdict - 1, dropped)
    if "thermal" in needed:
        return Check("thermal array", "failed", advice)
    return Check("thermal array", "warning", f"{advice} Without it, a long-still wrist counts as not worn.")


def _clock(bench: Bench) -> Check:
    if _CLOCK_ADDRESS not in bench.link.evaluate("bus.scan()"):
        return Check("clock", "warning", "No PCF8563 answers, so a flat battery loses the date. Fit one, or check it.")
    bench.load("drivers/pcf8563")
    moment = bench.link.evaluate("pcf8563['PCF8563'](bus).read()")
    if not moment:
        return Check(
            "clock", "warning", "It has lost the time. `flash` and `sync` set it; if it recurs, change its cell."
        )
    error_s = round(calendar.timegm(moment) - host_time(bench.link))
    if abs(error_s) > _LARGEST_CLOCK_ERROR_S:
        return Check("clock", "warning", f"It is {error_s:+} s from this computer's. `rehaband sync` sets it.")
    return Check("clock", "ok", f"PCF8563, {error_s:+} s from this computer's")


def _supply(bench: Bench) -> Check:
    bench.load("watchdog")
    supply_mv = bench.link.evaluate("watchdog['Supply'](pins).read_mv()")
    unwired_mv, low_mv, usb_mv = bench.link.evaluate("(watchdog['UNWIRED_MV'], watchdog['LOW_MV'], watchdog['USB_MV'])")
    if not unwired_mv <= supply_mv <= _HIGHEST_MV:
        advice = "Check the divider on the battery pin. Without it the band neither saves power nor warns."
        return Check("supply", "warning", f"It reads {supply_mv / 1000:.2f} V. {advice}")
    if supply_mv < usb_mv and not bench.identity.virtual_board:  # only a virtual band has a port with no cable
        advice = (
            f"On USB it should read {usb_mv / 1000} V or more, or the band sleeps and can drop off USB. "
            "Put the divider on the supply rail, not on the cell, or try another cable or socket."
        )
        return Check("supply", "warning", f"It reads {supply_mv / 1000:.2f} V. {advice}")
    if supply_mv < low_mv:
        return Check("supply", "warning", explain_fault(_faults.BATTERY_LOW, supply_mv))
    return Check("supply", "ok", f"{supply_mv / 1000:.2f} V")


def _space(bench: Bench) -> Check:
    block, _, _, free, *_ = bench.link.evaluate("os.statvfs('/')")
    free_kib = block * free // 1024
    days = max(0, free_kib - _SPARE_KIB) // _JOURNAL_KIB_A_DAY
    detail = f"{free_kib} KiB free, about {days} days of journal"
    if days >= 30:
        return Check("flash", "ok", detail)
    return Check("flash", "warning" if free_kib > _SPARE_KIB else "failed", f"{detail}. Run `rehaband sync`.")


def _calibration(bench: Bench, needed: set[str]) -> Check:
    done = [name for name in stored_calibration(bench.link) if name != "version"]
    if "magnetometer" in needed and "magnetometer" not in done:
        return Check("calibration", "failed", explain_fault(_faults.NOT_CALIBRATED, 0))
    if not done:
        return Check("calibration", "warning", "There is none. `rehaband calibrate` takes about three minutes.")
    return Check("calibration", "ok", ", ".join(sorted(done)))
