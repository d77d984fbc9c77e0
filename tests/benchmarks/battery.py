"""An estimate of battery life on a Pico. Times are counted here; currents are datasheet figures or assumptions."""

import sys
from collections import Counter

from rehaband._learning.model import design_of
from rehaband._paths import FIRMWARE
from rehaband._virtual.band import Simulation
from rehaband._virtual.cortex_m0 import CortexM0
from tests.support.bands import at, live

CAPACITY_MAH, USABLE = 1200, 0.85
AWAKE_HOURS = 14  # never still for 30 s in all its wear, which is the worst case
ACTIVE_MA = 25  # assumed for a Pico at 125 MHz
CURRENT_MA = {
    "light sleep": 1.2,
    "waiting": ACTIVE_MA,
    "bus": ACTIVE_MA,
    "flash": ACTIVE_MA + 20,
    "imu on": 3.4,
    "imu watching": 0.02,
    "thermal_power": 5 * 5 / 3.7 / 0.85,  # 5 mA at 5 V, through a boost converter
    "led": 3,
    "motor": 80,
}
STANDING_MA = 0.1  # divider, pull-ups, clock and charger
# Assumed costs on an RP2040.
INSTRUCTION_US, DIVISION_US, BYTECODE_US, WAKING_US = 1.6 / 125, 1, 1.5, 1000


def computing(model, stream):
    """Cortex-M0 instructions in the kernels, and bytecodes outside them, a second of wear; and the share of time."""
    core = CortexM0()
    core.count_instructions()
    band_model = core.firmware.run(design_of(model).source())["MODEL"]
    monitor = core.firmware["activity.monitor"].Monitor(band_model, False, lambda *_: None, lambda _: None)
    steps = Counter()

    def trace(frame, event, _):
        if not frame.f_code.co_filename.startswith(str(FIRMWARE)):
            return None
        frame.f_trace_opcodes = True
        steps[event] += 1
        return trace

    sys.settrace(trace)
    try:
        stream.play(monitor)
    finally:
        sys.settrace(None)
    seconds = len(stream) / 50
    spent_us = core.instructions * INSTRUCTION_US + core.divisions * DIVISION_US + steps["opcode"] * BYTECODE_US
    return core.instructions / seconds, steps["opcode"] / seconds, spent_us / seconds / 1e6


def shares(model, stream):
    """Of the time for which each part draws current: during the stream, and during an hour asleep."""
    with Simulation() as virtual:
        hardware, marks = virtual.hardware, []
        awake_s = len(stream) / 50
        for seconds in (awake_s + 3700, awake_s + 100, awake_s, 1):
            at(hardware, seconds, lambda: marks.append((hardware.time.now_us, hardware.spent_us.copy())))
        live(virtual, model, [(0, stream), (awake_s + 3800, stream.take(slice(1)))])
    return [
        {part: spent_us / (end[0] - start[0]) for part, spent_us in (end[1] - start[1]).items()}
        for start, end in (marks[:2], marks[2:])
    ]


def estimate(model, stream):
    instructions, bytecodes, busy = computing(model, stream.take(slice(600)))
    awake, asleep = shares(model, stream)
    # The motor runs only in sets: half an hour a day, of which the stream is typical.
    awake |= {part: awake.get(part, 0) * 0.5 / AWAKE_HOURS for part in ("led", "motor")}
    awake_ma, asleep_ma = (
        STANDING_MA + sum(CURRENT_MA[part] * share for part, share in state.items()) + ACTIVE_MA * working
        for state, working in ((awake, busy + 2.5 * WAKING_US / 1e6), (asleep, WAKING_US / 5e6))
    )
    days = CAPACITY_MAH * USABLE / (AWAKE_HOURS * awake_ma + (24 - AWAKE_HOURS) * asleep_ma)
    figures = {"instructions": instructions, "bytecodes": bytecodes, "busy": busy, "bus": awake["bus"]}
    return figures | {"awake_ma": awake_ma, "asleep_ma": asleep_ma, "days": days}


def report(name, model, stream):
    print(
        "{name}: {instructions:,.0f} Cortex-M0 instructions and {bytecodes:,.0f} bytecodes a second.\n"
        "  Estimates for a Pico: computing {busy:.1%} of the time, on the bus {bus:.1%}; {awake_ma:.1f} mA awake, "
        "{asleep_ma:.1f} mA asleep; {days:.1f} days on 1200 mAh.".format(name=name, **estimate(model, stream))
    )
