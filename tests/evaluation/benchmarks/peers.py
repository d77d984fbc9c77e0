"""The firmware beside m2cgen's stock output and float fusion and features, in one MicroPython process."""

import json
import shutil
import subprocess
import tempfile
from pathlib import Path

from _rehaband_codegen.source import float_source
from rehaband._band.kernels import ZERO32
from rehaband._band.pipeline import Pipeline
from rehaband._build.boards import load_board
from rehaband._build.compiler import compile_source
from rehaband._device.identity import Identity
from rehaband._learning.model import design_of
from rehaband._learning.recipe import CHANNELS, Recipe
from rehaband._learning.windows import extract
from rehaband._simulation.band.runtime import find_runtime
from tests.support.bands import feed, write_firmware
from tests.support.checked import CheckedFirmware

HERE = Path(__file__).parent
HEAP = "1M"  # the stock models need it


def channels_of(recipe):
    """The peer's arguments: the gate's channels, and the thesis's if the model uses those."""
    thesis = recipe.channels if recipe.features == "thesis" else []
    return [
        [CHANNELS.index(name) for name in names] for names in (Recipe("set", "default", version=1).channels, thesis)
    ]


def measure(model, stream):
    design, runtime = design_of(model), find_runtime()

    def run(*arguments, folder=None):
        command = [*runtime.command, "-X", f"heapsize={HEAP}", *arguments]
        return subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True, check=True).stdout

    version = int(run("-c", "import sys; print(sys.implementation._mpy)"))
    features = extract(design.recipe, stream).features[0]
    blocks = stream.take(slice(len(stream) // 100 * 100)).blocks()
    given = {
        "features": features.tolist(),
        "cells": (features + ZERO32).tolist(),
        "blocks": [(list(block.fifo), list(block.field), list(block.pixels)) for block in blocks],
        "centres": [*design.gate.exercises.tolist(), *design.gate.everyday.tolist()],
        **dict(zip(("gate_channels", "thesis_channels"), channels_of(design.recipe), strict=True)),
    }
    stock = {"model_float": design.float_source(), "gate_float": float_source([], design.gate.projection)}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_firmware(folder, model, load_board("pico"), Identity("", (0, 0), "", version, "").architecture)
        for module, source in stock.items():
            (folder / f"{module}.mpy").write_bytes(compile_source(source, module, None))
        for script in ("race.py", "float_band.py"):
            shutil.copy(HERE / script, folder)
        (folder / "given.json").write_text(json.dumps(given))
        result = json.loads(run("race.py", folder=folder))
    checked = CheckedFirmware()
    band_model = checked.run(design.source())["MODEL"]
    feed(checked.own(Pipeline)(band_model.recipe, False, band_model), stream)
    return result | {"boxed": len(checked.boxed)}


def report(model, stream):
    result = measure(model, stream)
    for race, what, share in (
        ("scoring", "scoring", 1),
        ("fusion", "a fusion step", 1 / 20),
        ("wear", "a second", 2.5),
    ):
        if race not in result:
            continue
        peer_us, ours_us = (time_us * share for time_us in result[race])
        print(f"  {what}: {ours_us:.4g} us, the floats {peer_us:.4g} us: {peer_us / ours_us:.1f} times as fast")
    print(
        f"  allocated in {len(stream) / 50:.0f} s between records: {result['ours_bytes']} bytes, and "
        f"{result['boxed']} values beyond a board's small integers; by one stock score: {result['stock_bytes']} bytes"
    )
