"""The integer scorer beside m2cgen's stock Python, in one MicroPython process; and what each allocates."""

import json
import subprocess
import tempfile
from pathlib import Path

from rehaband._device.boards import load_board
from rehaband._device.compiler import compile_source
from rehaband._device.identity import Identity
from rehaband._learning.model import design_of
from rehaband._learning.windows import ZERO32, extract
from rehaband._virtual.runtime import find_runtime
from tests.support.bands import write_firmware
from tests.support.checked import CheckedFirmware

ON_MICROPYTHON = """\
import gc, json, micropython, time
from array import array
from installed import MODEL
from model_float import CENTRES, SCALES, score
from band.activity.block import Block
from band.activity.recogniser import Recogniser
gc.threshold(-1)
given = json.load(open('given.json'))
cells = array('i', given['cells'])
floats = [(cell - %d - centre) / scale for cell, centre, scale in zip(cells, CENTRES, SCALES)]

def allocated(work, argument):
    gc.collect()
    gc.disable()
    before = gc.mem_alloc()
    work(argument)
    gc.enable()
    return gc.mem_alloc() - before

def microseconds(work, argument, calls):
    began = time.ticks_us()
    for _ in range(calls):
        work(argument)
    return time.ticks_diff(time.ticks_us(), began) / calls

def feed_all(blocks):
    micropython.heap_lock()  # so that any allocation raises
    for block in blocks:
        recogniser.feed(block)
    micropython.heap_unlock()

blocks = [Block() for _ in given['blocks']]
for block, data in zip(blocks, given['blocks']):
    block.fifo[:], block.count = bytes(data), 20
recogniser = Recogniser(MODEL, False)
rounds = [(microseconds(score, floats, 50), microseconds(MODEL.scorer.score, cells, 1000)) for _ in range(15)]
print(json.dumps({
    'stock_us': min(stock for stock, _ in rounds),
    'ours_us': min(ours for _, ours in rounds),
    'stock_bytes': allocated(score, floats),
    'ours_bytes': allocated(feed_all, blocks),
}))
"""


def measure(model, recording):
    design, runtime = design_of(model), find_runtime()
    (stream,) = design.recipe.streams(recording)

    def run(code, folder=None):
        command = [*runtime.command, "-X", "heapsize=2M", "-c", code]
        return subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True, check=True).stdout

    architecture = Identity("", (0, 0), "", int(run("import sys; print(sys.implementation._mpy)")), "").architecture
    fifo = stream.imu[: len(stream) // 20 * 20].astype(">i2").tobytes()
    given = {
        "cells": (extract(design.recipe, stream).features[0] + ZERO32).tolist(),
        "blocks": [list(fifo[at : at + 240]) for at in range(0, len(fifo), 240)],
    }
    with tempfile.TemporaryDirectory() as folder:
        write_firmware(Path(folder), model, load_board("pico"), architecture)
        Path(folder, "model_float.mpy").write_bytes(compile_source(design.float_source(), "model_float.py", None))
        Path(folder, "given.json").write_text(json.dumps(given))
        result = json.loads(run(ON_MICROPYTHON % ZERO32, folder))
    checked = CheckedFirmware()
    stream.play(checked["activity.recogniser"].Recogniser(checked.run(design.source())["MODEL"], False))
    return result | {"boxed": len(checked.boxed)}


def report(name, model, recording):
    result = measure(model, recording)
    print(
        f"{name}: scoring takes {result['ours_us']:.1f} us, and m2cgen's stock output {result['stock_us']:.0f} us: "
        f"{result['stock_us'] / result['ours_us']:.0f} times as fast.\n"
        f"  Fusion, features, scoring and counting allocate {result['ours_bytes']} bytes in "
        f"{recording.duration_s:.0f} s of wear, with the heap locked. "
        f"{result['boxed']} values are beyond a board's small integers. "
        f"One stock score allocates {result['stock_bytes']} bytes."
    )
