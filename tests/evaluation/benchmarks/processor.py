"""What the firmware costs a Pico: instructions counted under unicorn, and stated costs for the rest."""

import dis
import sys
from collections import Counter

from rehaband._band.pipeline import Pipeline
from rehaband._build.boards import load_board
from rehaband._build.export import compiled, firmware_sources
from rehaband._build.settings import Settings
from rehaband._io.stream import RATE_HZ
from rehaband._learning.model import design_of
from rehaband._paths import FIRMWARE
from rehaband._simulation.cortex_m0 import CortexM0

# Instructions charged for each call into MicroPython's runtime. They are estimates, from the length of its C code.
CALL = 40  # into a kernel and back, with the result's conversion
INTEGER_ARGUMENT = 25
POINTER_ARGUMENT = 60  # through the buffer protocol
DIVISION = 60  # floor division on the RP2040's hardware divider, with its state saved
# Assumed for an RP2040 at 125 MHz.
INSTRUCTION_US = 1.6 / 125
BYTECODE_US = 1.5

# Bytecodes are counted as CPython runs the source, less those for which MicroPython has no like.
_CPYTHON_ONLY = {dis.opmap.get(name) for name in ("PRECALL", "PUSH_NULL", "RESUME", "NOP")}
_WARM_UP_BLOCKS = 10  # fill the first window, and settle the fusion


class _Metered(CortexM0):
    def __init__(self):
        super().__init__()
        self.count_instructions()
        self._calls = 0

    @property
    def charged(self):
        return self.instructions + self._calls + DIVISION * self.divisions

    def _call(self, name, address, arguments):
        self._calls += CALL + sum(INTEGER_ARGUMENT if isinstance(one, int) else POINTER_ARGUMENT for one in arguments)
        return super()._call(name, address, arguments)


def costs(model, stream):
    """Instructions in kernels and runtime: a fusion step, the costliest window, a second. And bytecodes a second."""
    core = _Metered()
    band_model = core.firmware.run(design_of(model).source())["MODEL"]
    pipeline = core.firmware.own(Pipeline)(band_model.recipe, False, band_model)
    spent = {"fusion": [], "window": []}

    def metered(work, log):
        def run(*arguments):
            before = core.charged
            work(*arguments)
            log.append(core.charged - before)

        return run

    blocks = stream.blocks()
    for _ in range(_WARM_UP_BLOCKS):
        pipeline.feed(next(blocks))
    pipeline.orientation.update = metered(pipeline.orientation.update, spent["fusion"])
    pipeline._classify = metered(pipeline._classify, spent["window"])
    before, samples, steps = core.charged, 0, Counter()

    def trace(frame, event, _):
        if not frame.f_code.co_filename.startswith(str(FIRMWARE)):
            return None
        frame.f_trace_opcodes = True
        steps[event] += frame.f_code.co_code[frame.f_lasti] not in _CPYTHON_ONLY
        return trace

    sys.settrace(trace)
    try:
        for block in blocks:
            pipeline.feed(block)
            samples += block.count
    finally:
        sys.settrace(None)
    instructions, bytecodes = ((count * RATE_HZ / samples) for count in (core.charged - before, steps["opcode"]))
    return {
        "fusion": sum(spent["fusion"]) / samples,
        "window": max(spent["window"]),
        "instructions": instructions,
        "bytecodes": bytecodes,
        "kernel_share": instructions * INSTRUCTION_US / 1e6,
        "bytecode_share": bytecodes * BYTECODE_US / 1e6,
    }


def mpy_bytes(model):
    files = compiled(firmware_sources(design_of(model), load_board("pico"), Settings()), "armv6m")
    return sum(len(data) for name, data in files.items() if name.endswith(".mpy"))


def report(model, stream):
    """Returns the share of time spent computing."""
    found = costs(model, stream)
    busy = found["kernel_share"] + found["bytecode_share"]
    print(
        f"  Cortex-M0 instructions: {found['fusion']:,.0f} a fusion step, {found['window']:,} a window, "
        f"{found['instructions']:,.0f} a second; and {found['bytecodes']:,.0f} bytecodes a second\n"
        f"  .mpy files for a Pico: {mpy_bytes(model):,} bytes\n"
        f"  estimate for a Pico: computing {busy:.2%} of the time, "
        f"{found['bytecode_share'] / busy:.0%} of it interpreted"
    )
    return busy
